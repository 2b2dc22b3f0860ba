#include "protocol/codec/av1.h"

#include "protocol/codec/av1_hardware.h"
#include "protocol/codec/av1_trial.h"
#include <libyuv/convert_from_argb.h>
#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>

/*
 * libavcodec passes no change of bit rate on to libaom. So the rate stays as it was opened, and a
 * frame gets more or fewer bits by seeming to last longer or shorter than the usual time.
 */
#define TICKS_PER_S 90000
#define USUAL_FPS 20
#define MAX_STRETCH 8
/* libaom takes ten frames and more over a step this large, and one key frame costs less. */
#define MAX_STEP 3
/* With this many, blocks do not show, and smoothing their edges only takes time at both ends. */
#define AMPLE_BITS_PER_PIXEL 0.15
#define BUFFER_FRAMES 8
#define PIXELS_PER_THREAD (320 * 240)
#define MAX_THREADS 8
#define CORE_PIXELS_PER_S 16000000
/* 4K at 30 frames a second, the copy to the GPU included. */
#define GPU_PIXELS_PER_S 250000000

/* Everything that costs more time than it saves bits, when a frame is due in milliseconds. */
#define AOM_PARAMS \
	"cpu-used=11:coeff-cost-upd-freq=3:mode-cost-upd-freq=3:mv-cost-upd-freq=3:" \
	"max-reference-frames=3:disable-trellis-quant=1:use-intra-default-tx-only=1:deltaq-mode=0:" \
	"max-intra-rate=300:enable-tpl-model=0:enable-order-hint=0:enable-global-motion=0:" \
	"enable-warped-motion=0:enable-obmc=0:enable-ref-frame-mvs=0:enable-cfl-intra=0:" \
	"enable-smooth-intra=0:enable-angle-delta=0:enable-filter-intra=0:enable-dist-wtd-comp=0:" \
	"enable-diff-wtd-comp=0:enable-interintra-comp=0:enable-intrabc=0:enable-palette=0:" \
	"enable-tx64=0:enable-restoration=0:enable-cdef=0"

static struct {
	const AVCodec *codec;
	struct mws_error error;
	const char *gpu_node;
	atomic_bool probed;
} lib;

struct mws_av1_encoder {
	struct mws_av1_hardware
		*hardware; /* while there is one, it codes in place of the context */
	AVCodecContext *context;
	AVFrame *frame;
	AVPacket *packet;
	size_t usual_size; /* of a frame, at the rate that the context was opened with */
	size_t recent_size; /* the average target */
};

static bool try_hardware(struct mws_error *error)
{
	struct mws_av1_encoder *encoder =
		mws_av1_encoder_create(MWS_AV1_TRIAL_WIDTH, MWS_AV1_TRIAL_HEIGHT);
	bool good = encoder && mws_av1_trial(encoder, error) &&
		(encoder->hardware || mws_fail(error, "it did not code the trial"));
	mws_av1_encoder_destroy(encoder);
	return good;
}

static void load_once(void)
{
	if (mws_libav_load(&lib.error) &&
	    !(lib.codec = mws_libav.avcodec_find_encoder_by_name("libaom-av1")))
		mws_fail(&lib.error, MWS_LIBAV_NAME " was built without libaom");
	if (lib.codec && lib.gpu_node) {
		const char *name = mws_av1_hardware_probe(lib.gpu_node, try_hardware);
		mws_log(MWS_LOG_INFO, "coding video with %s", name ? name : "libaom, in software");
	}
	lib.probed = true;
}

void mws_av1_use_gpu(const char *node)
{
	lib.gpu_node = node;
}

bool mws_av1_load(struct mws_error *error)
{
	static pthread_once_t once = PTHREAD_ONCE_INIT;
	pthread_once(&once, load_once);
	*error = lib.error;
	return lib.codec;
}

struct mws_av1_encoder *mws_av1_encoder_create(int width, int height)
{
	struct mws_av1_encoder *encoder = calloc(1, sizeof(*encoder));
	if (!encoder)
		return NULL;
	encoder->packet = mws_libav.av_packet_alloc();
	encoder->frame = mws_libav_frame_create(AV_PIX_FMT_YUV420P, width, height);
	encoder->hardware = mws_av1_hardware_create(width, height);
	if (!encoder->packet || !encoder->frame) {
		mws_av1_encoder_destroy(encoder);
		return NULL;
	}
	return encoder;
}

void mws_av1_encoder_destroy(struct mws_av1_encoder *encoder)
{
	if (!encoder)
		return;
	mws_av1_hardware_destroy(encoder->hardware);
	mws_libav.avcodec_free_context(&encoder->context);
	mws_libav.av_frame_free(&encoder->frame);
	mws_libav.av_packet_free(&encoder->packet);
	free(encoder);
}

void mws_av1_encoder_set_image(struct mws_av1_encoder *encoder, const struct mws_image *image)
{
	AVFrame *frame = encoder->frame;
	ARGBToJ420((const uint8_t *)image->pixels, image->stride * sizeof(uint32_t), frame->data[0],
		   frame->linesize[0], frame->data[1], frame->linesize[1], frame->data[2],
		   frame->linesize[2], frame->width, frame->height);
}

static int usable_cores(void)
{
	static atomic_int count;
	cpu_set_t cores;
	if (!count)
		count = sched_getaffinity(0, sizeof(cores), &cores) == 0 ? CPU_COUNT(&cores) : 1;
	return MWS_MIN(count, MAX_THREADS);
}

int64_t mws_av1_guess_pixels_per_s(void)
{
	/* A GPU gets the benefit of the doubt, or a fast link would never have it tried. */
	if (lib.probed ? mws_av1_hardware_works() : lib.gpu_node != NULL)
		return GPU_PIXELS_PER_S;
	return (int64_t)usable_cores() * CORE_PIXELS_PER_S;
}

static int thread_count(const AVFrame *frame)
{
	int cores = usable_cores();
	return MWS_CLAMP(frame->width * frame->height / PIXELS_PER_THREAD, 1, cores);
}

static int open_context(struct mws_av1_encoder *encoder, size_t usual_size)
{
	mws_libav.avcodec_free_context(&encoder->context);
	AVCodecContext *context = encoder->context = mws_libav_context_create(
		lib.codec, encoder->frame, usual_size, USUAL_FPS, BUFFER_FRAMES);
	if (!context)
		return AVERROR(ENOMEM);
	encoder->usual_size = encoder->recent_size = usual_size;
	encoder->frame->pts = 0;
	context->time_base = (AVRational){ 1, TICKS_PER_S };
	context->qmin = 4;
	context->qmax = 63;
	context->thread_count = thread_count(encoder->frame);

	AVDictionary *options = NULL;
	mws_libav.av_dict_set(&options, "usage", "realtime", 0);
	mws_libav.av_dict_set(&options, "lag-in-frames", "0", 0);
	mws_libav.av_dict_set(&options, "cpu-used", "8", 0);
	mws_libav.av_dict_set(&options, "row-mt", "1", 0);
	bool ample = usual_size * 8 > AMPLE_BITS_PER_PIXEL * context->width * context->height;
	mws_libav.av_dict_set(&options, "aom-params",
			      ample ? AOM_PARAMS ":loopfilter-control=0" : AOM_PARAMS, 0);
	int result = mws_libav_open(context, lib.codec, &options);
	mws_libav.av_dict_free(&options);
	return result;
}

static bool is_within(size_t size, size_t other, int factor)
{
	return size <= other * factor && other <= size * factor;
}

static int encode(struct mws_av1_encoder *encoder, size_t target_size, bool key)
{
	if (!is_within(target_size, encoder->usual_size, MAX_STRETCH) ||
	    !is_within(target_size, encoder->recent_size, MAX_STEP)) {
		int result = open_context(encoder, target_size);
		if (result < 0)
			return result;
	}
	encoder->recent_size = (3 * encoder->recent_size + target_size) / 4;
	AVFrame *frame = encoder->frame;
	frame->duration = TICKS_PER_S / USUAL_FPS * target_size / encoder->usual_size;
	frame->pict_type = key ? AV_PICTURE_TYPE_I : AV_PICTURE_TYPE_NONE;
	int result = mws_libav.avcodec_send_frame(encoder->context, frame);
	frame->pts += frame->duration;
	return result < 0 ? result
			  : mws_libav.avcodec_receive_packet(encoder->context, encoder->packet);
}

bool mws_av1_encode(struct mws_av1_encoder *encoder, size_t target_size, bool key,
		    struct mws_av1_frame *frame, struct mws_error *error)
{
	if (encoder->hardware &&
	    !mws_av1_hardware_encode(encoder->hardware, encoder->frame, target_size, key,
				     encoder->packet, error)) {
		mws_log(MWS_LOG_DEBUG, "a video goes on in software: %s", error->text);
		mws_av1_hardware_destroy(encoder->hardware);
		encoder->hardware = NULL;
	}
	int result = encoder->hardware ? 0 : encode(encoder, target_size, key);
	if (result < 0)
		return mws_libav_fail(error, lib.codec->name, result);
	const AVPacket *packet = encoder->packet;
	*frame = (struct mws_av1_frame){ { packet->data, packet->size },
					 packet->flags & AV_PKT_FLAG_KEY };
	return true;
}
