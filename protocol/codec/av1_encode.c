#include "protocol/codec/av1.h"

#include <dlfcn.h>
#include <libavcodec/avcodec.h>
#include <libyuv/convert_from_argb.h>
#include <pthread.h>
#include <sched.h>

#define LIBRARY "libavcodec.so." AV_STRINGIFY(LIBAVCODEC_VERSION_MAJOR)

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

/* Everything that costs more time than it saves bits, when a frame is due in milliseconds. */
#define AOM_PARAMS \
	"cpu-used=11:coeff-cost-upd-freq=3:mode-cost-upd-freq=3:mv-cost-upd-freq=3:" \
	"max-reference-frames=3:disable-trellis-quant=1:use-intra-default-tx-only=1:deltaq-mode=0:" \
	"max-intra-rate=300:enable-tpl-model=0:enable-order-hint=0:enable-global-motion=0:" \
	"enable-warped-motion=0:enable-obmc=0:enable-ref-frame-mvs=0:enable-cfl-intra=0:" \
	"enable-smooth-intra=0:enable-angle-delta=0:enable-filter-intra=0:enable-dist-wtd-comp=0:" \
	"enable-diff-wtd-comp=0:enable-interintra-comp=0:enable-intrabc=0:enable-palette=0:" \
	"enable-tx64=0:enable-restoration=0:enable-cdef=0"

/* The library brings a hundred others with it, so a session that shows no video never loads it. */
#define FUNCTIONS(X) \
	X(av_dict_free) \
	X(av_dict_set) \
	X(av_frame_alloc) \
	X(av_frame_free) \
	X(av_frame_get_buffer) \
	X(av_log_set_level) \
	X(av_packet_alloc) \
	X(av_packet_free) \
	X(av_strerror) \
	X(avcodec_alloc_context3) \
	X(avcodec_find_encoder_by_name) \
	X(avcodec_free_context) \
	X(avcodec_open2) \
	X(avcodec_receive_packet) \
	X(avcodec_send_frame)

static struct {
#define DECLARE(name) __typeof__(name) *(name);
	FUNCTIONS(DECLARE)
	const AVCodec *codec;
	struct mws_error error;
} lib;

struct mws_av1_encoder {
	AVCodecContext *context;
	AVFrame *frame;
	AVPacket *packet;
	size_t usual_size; /* of a frame, at the rate that the context was opened with */
	size_t recent_size; /* the average target */
};

static void load_once(void)
{
	void *handle = dlopen(LIBRARY, RTLD_LAZY | RTLD_LOCAL);
	bool found = handle;
#define FIND(name) found = found && (lib.name = dlsym(handle, #name));
	FUNCTIONS(FIND)
	if (!found) {
		mws_fail(&lib.error, "%s", dlerror());
		return;
	}
	lib.av_log_set_level(AV_LOG_QUIET);
	if (!(lib.codec = lib.avcodec_find_encoder_by_name("libaom-av1")))
		mws_fail(&lib.error, LIBRARY " was built without libaom");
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
	encoder->packet = lib.av_packet_alloc();
	AVFrame *frame = encoder->frame = lib.av_frame_alloc();
	if (frame) {
		frame->format = AV_PIX_FMT_YUV420P;
		frame->width = width;
		frame->height = height;
	}
	if (!encoder->packet || !frame || lib.av_frame_get_buffer(frame, 0) < 0) {
		mws_av1_encoder_destroy(encoder);
		return NULL;
	}
	return encoder;
}

void mws_av1_encoder_destroy(struct mws_av1_encoder *encoder)
{
	if (!encoder)
		return;
	lib.avcodec_free_context(&encoder->context);
	lib.av_frame_free(&encoder->frame);
	lib.av_packet_free(&encoder->packet);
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
	cpu_set_t cores;
	int count = sched_getaffinity(0, sizeof(cores), &cores) == 0 ? CPU_COUNT(&cores) : 1;
	return MWS_MIN(count, MAX_THREADS);
}

int64_t mws_av1_guess_pixels_per_s(void)
{
	return (int64_t)usable_cores() * CORE_PIXELS_PER_S;
}

static int thread_count(const AVFrame *frame)
{
	int cores = usable_cores();
	return MWS_CLAMP(frame->width * frame->height / PIXELS_PER_THREAD, 1, cores);
}

static int open_context(struct mws_av1_encoder *encoder, size_t usual_size)
{
	lib.avcodec_free_context(&encoder->context);
	AVCodecContext *context = encoder->context = lib.avcodec_alloc_context3(lib.codec);
	if (!context)
		return AVERROR(ENOMEM);
	encoder->usual_size = encoder->recent_size = usual_size;
	encoder->frame->pts = 0;
	context->width = encoder->frame->width;
	context->height = encoder->frame->height;
	context->pix_fmt = AV_PIX_FMT_YUV420P;
	context->color_range = AVCOL_RANGE_JPEG;
	context->colorspace = AVCOL_SPC_SMPTE170M;
	context->color_primaries = AVCOL_PRI_BT709;
	context->color_trc = AVCOL_TRC_IEC61966_2_1;
	context->time_base = (AVRational){ 1, TICKS_PER_S };
	context->framerate = (AVRational){ USUAL_FPS, 1 };
	context->bit_rate = (int64_t)usual_size * 8 * USUAL_FPS;
	context->rc_min_rate = context->rc_max_rate = context->bit_rate;
	context->rc_buffer_size = usual_size * 8 * BUFFER_FRAMES;
	context->rc_initial_buffer_occupancy = context->rc_buffer_size * 3 / 4;
	context->qmin = 4;
	context->qmax = 63;
	context->gop_size = context->keyint_min = INT_MAX / 2;
	context->thread_count = thread_count(encoder->frame);

	AVDictionary *options = NULL;
	lib.av_dict_set(&options, "usage", "realtime", 0);
	lib.av_dict_set(&options, "lag-in-frames", "0", 0);
	lib.av_dict_set(&options, "cpu-used", "8", 0);
	lib.av_dict_set(&options, "row-mt", "1", 0);
	bool ample = usual_size * 8 > AMPLE_BITS_PER_PIXEL * context->width * context->height;
	lib.av_dict_set(&options, "aom-params",
			ample ? AOM_PARAMS ":loopfilter-control=0" : AOM_PARAMS, 0);
	int result = lib.avcodec_open2(context, lib.codec, &options);
	lib.av_dict_free(&options);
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
	int result = lib.avcodec_send_frame(encoder->context, frame);
	frame->pts += frame->duration;
	return result < 0 ? result : lib.avcodec_receive_packet(encoder->context, encoder->packet);
}

bool mws_av1_encode(struct mws_av1_encoder *encoder, size_t target_size, bool key,
		    struct mws_av1_frame *frame, struct mws_error *error)
{
	int result = encode(encoder, target_size, key);
	if (result < 0) {
		char reason[AV_ERROR_MAX_STRING_SIZE];
		lib.av_strerror(result, reason, sizeof(reason));
		return mws_fail(error, "%s: %s", lib.codec->name, reason);
	}
	const AVPacket *packet = encoder->packet;
	*frame = (struct mws_av1_frame){ { packet->data, packet->size },
					 packet->flags & AV_PKT_FLAG_KEY };
	return true;
}
