#include "tests/unit/encoder/fake_gpu.h"

#include "protocol/codec/av1.h"
#include "protocol/codec/libav.h"
#include <assert.h>
#include <libavutil/opt.h>
#include <libyuv/convert.h>

struct fake_gpu fake_gpu;

static struct mws_libav real;
/* What a context's opaque points to, once it is open. */
static char in_hardware, in_software;

static int create_device(AVBufferRef **device, enum AVHWDeviceType type, const char *node,
			 AVDictionary *options, int flags)
{
	*device = av_buffer_alloc(1);
	return 0;
}

static int derive_device(AVBufferRef **device, enum AVHWDeviceType type, AVBufferRef *source,
			 int flags)
{
	return create_device(device, type, NULL, NULL, flags);
}

static AVBufferRef *allocate_surfaces(AVBufferRef *device)
{
	return av_buffer_allocz(sizeof(AVHWFramesContext));
}

static int init_surfaces(AVBufferRef *surfaces)
{
	const AVHWFramesContext *kind = (void *)surfaces->data;
	assert(kind->sw_format == AV_PIX_FMT_NV12 && kind->width % 64 == 0 &&
	       kind->height % 16 == 0);
	return 0;
}

static int get_surface(AVBufferRef *surfaces, AVFrame *frame, int flags)
{
	const AVHWFramesContext *kind = (void *)surfaces->data;
	frame->format = AV_PIX_FMT_YUV420P;
	frame->width = kind->width;
	frame->height = kind->height;
	return av_frame_get_buffer(frame, 0);
}

static int upload(AVFrame *to, const AVFrame *from, int flags)
{
	NV12ToI420(from->data[0], from->linesize[0], from->data[1], from->linesize[1], to->data[0],
		   to->linesize[0], to->data[1], to->linesize[1], to->data[2], to->linesize[2],
		   to->width, to->height);
	for (int i = 0; fake_gpu.narrows_range && i < to->linesize[0] * to->height; i++)
		to->data[0][i] = 16 + to->data[0][i] * 219 / 255;
	return 0;
}

static AVCodecContext *allocate_context(const AVCodec *codec)
{
	return real.avcodec_alloc_context3(real.avcodec_find_encoder_by_name("libaom-av1"));
}

static void check_options(const AVCodec *codec, AVDictionary **options)
{
	AVCodecContext *context = real.avcodec_alloc_context3(codec);
	int result = av_opt_set_dict(context->priv_data, options);
	assert(result == 0 && av_dict_count(*options) == 0);
	real.avcodec_free_context(&context);
}

static int open_context(AVCodecContext *context, const AVCodec *codec, AVDictionary **options)
{
	bool is_hardware = context->hw_frames_ctx;
	if (is_hardware) {
		check_options(codec, options);
		if (strcmp(codec->name, fake_gpu.encoder) != 0)
			return AVERROR(ENOSYS);
		av_buffer_unref(&context->hw_frames_ctx);
		context->pix_fmt = AV_PIX_FMT_YUV420P;
		av_dict_parse_string(options, "usage=realtime:lag-in-frames=0:cpu-used=8", "=", ":",
				     0);
	}
	if (is_hardware || fake_gpu.software_shares_cap) {
		if (fake_gpu.sessions == fake_gpu.max_sessions) {
			fake_gpu.refusals++;
			return AVERROR(ENOMEM);
		}
		fake_gpu.sessions++;
		context->opaque = is_hardware ? &in_hardware : &in_software;
	}
	return real.avcodec_open2(context, context->codec, options);
}

static void free_context(AVCodecContext **context)
{
	if (*context && (*context)->opaque)
		fake_gpu.sessions--;
	real.avcodec_free_context(context);
}

static int send_frame(AVCodecContext *context, const AVFrame *frame)
{
	if (context->opaque == &in_hardware && fake_gpu.broken)
		return AVERROR(EIO);
	fake_gpu.frames += context->opaque == &in_hardware;
	return real.avcodec_send_frame(context, frame);
}

void fake_gpu_install(const char *encoder, int max_sessions)
{
	struct mws_error error;
	bool loaded = mws_libav_load(&error);
	assert(loaded);
	fake_gpu.encoder = encoder;
	fake_gpu.max_sessions = max_sessions;
	real = mws_libav;
	mws_libav.av_hwdevice_ctx_create = create_device;
	mws_libav.av_hwdevice_ctx_create_derived = derive_device;
	mws_libav.av_hwframe_ctx_alloc = allocate_surfaces;
	mws_libav.av_hwframe_ctx_init = init_surfaces;
	mws_libav.av_hwframe_get_buffer = get_surface;
	mws_libav.av_hwframe_transfer_data = upload;
	mws_libav.avcodec_alloc_context3 = allocate_context;
	mws_libav.avcodec_open2 = open_context;
	mws_libav.avcodec_free_context = free_context;
	mws_libav.avcodec_send_frame = send_frame;
	mws_av1_use_gpu("a render node");
}
