#include "protocol/codec/av1_hardware.h"

#include "protocol/codec/av1.h"
#include <libyuv/convert_from.h>
#include <stdatomic.h>

#define FPS 60
#define BUFFER_FRAMES 2
/* Some drivers keep this in 16 bits. It is a quarter of an hour. */
#define KEY_INTERVAL 60000
/* Below what NVENC and AMD's encoders take, and cheap in software. */
#define MIN_WIDTH 256
#define MIN_HEIGHT 128
#define MAX_FAILURES 3

static const struct api {
	const char *encoder;
	/* The first is opened on the render node, and each of the rest on the same GPU. */
	enum AVHWDeviceType devices[4];
	enum AVPixelFormat format;
	const char *options; /* each frame out as soon as it is in */
} apis[] = {
	{ "av1_vaapi", { AV_HWDEVICE_TYPE_VAAPI }, AV_PIX_FMT_VAAPI, "async_depth=1" },
	{ "av1_nvenc",
	  { AV_HWDEVICE_TYPE_DRM, AV_HWDEVICE_TYPE_VULKAN, AV_HWDEVICE_TYPE_CUDA },
	  AV_PIX_FMT_CUDA,
	  "preset=p2:tune=ull:rc=cbr:delay=0:zerolatency=1:forced-idr=1" },
	{ "av1_vulkan",
	  { AV_HWDEVICE_TYPE_DRM, AV_HWDEVICE_TYPE_VULKAN },
	  AV_PIX_FMT_VULKAN,
	  "async_depth=1:tune=ull:usage=stream:rc_mode=cbr" },
};

static struct {
	const struct api *api;
	const AVCodec *codec;
	AVBufferRef *device;
	atomic_int failures; /* of encoders that had opened, in a row */
} gpu;

struct mws_av1_hardware {
	AVFrame *padded; /* NV12, in memory */
	AVBufferRef *surfaces;
	AVCodecContext *context;
	size_t usual_size; /* of a frame, at the rate that the context was opened with */
	size_t recent_size; /* the average target */
	int64_t count;
};

static bool open_device(const char *node, struct mws_error *error)
{
	const enum AVHWDeviceType *type = gpu.api->devices;
	int result = mws_libav.av_hwdevice_ctx_create(&gpu.device, *type, node, NULL, 0);
	for (type++; result >= 0 && *type != AV_HWDEVICE_TYPE_NONE; type++) {
		AVBufferRef *source = gpu.device;
		gpu.device = NULL;
		result = mws_libav.av_hwdevice_ctx_create_derived(&gpu.device, *type, source, 0);
		mws_libav.av_buffer_unref(&source);
	}
	return result >= 0 || mws_libav_fail(error, node, result);
}

const char *mws_av1_hardware_probe(const char *node, bool (*trial)(struct mws_error *error))
{
	for (gpu.api = apis; gpu.api < apis + MWS_LENGTH(apis); gpu.api++) {
		struct mws_error error = { "libavcodec has no such encoder" };
		gpu.failures = 0;
		gpu.codec = mws_libav.avcodec_find_encoder_by_name(gpu.api->encoder);
		if (gpu.codec && open_device(node, &error) && trial(&error))
			return gpu.api->encoder;
		mws_log(MWS_LOG_DEBUG, "%s is of no use: %s", gpu.api->encoder, error.text);
		mws_libav.av_buffer_unref(&gpu.device);
	}
	return NULL;
}

bool mws_av1_hardware_works(void)
{
	return gpu.device && gpu.failures < MAX_FAILURES;
}

struct mws_av1_hardware *mws_av1_hardware_create(int width, int height)
{
	if (!mws_av1_hardware_works() || width < MIN_WIDTH || height < MIN_HEIGHT)
		return NULL;
	struct mws_av1_hardware *hardware = calloc(1, sizeof(*hardware));
	if (!hardware)
		return NULL;
	/* Left to itself, AMD's would pad, and others refuse an odd size. */
	AVFrame *padded = hardware->padded = mws_libav_frame_create(
		AV_PIX_FMT_NV12, mws_av1_padded_width(width), mws_av1_padded_height(height));
	if (!padded) {
		free(hardware);
		return NULL;
	}
	memset(padded->data[0], 128, (size_t)padded->linesize[0] * padded->height);
	memset(padded->data[1], 128, (size_t)padded->linesize[1] * padded->height / 2);
	return hardware;
}

void mws_av1_hardware_destroy(struct mws_av1_hardware *hardware)
{
	if (!hardware)
		return;
	mws_libav.avcodec_free_context(&hardware->context);
	mws_libav.av_buffer_unref(&hardware->surfaces);
	mws_libav.av_frame_free(&hardware->padded);
	free(hardware);
}

static int make_surfaces(struct mws_av1_hardware *hardware)
{
	hardware->surfaces = mws_libav.av_hwframe_ctx_alloc(gpu.device);
	if (!hardware->surfaces)
		return AVERROR(ENOMEM);
	AVHWFramesContext *kind = (AVHWFramesContext *)hardware->surfaces->data;
	kind->format = gpu.api->format;
	kind->sw_format = hardware->padded->format;
	kind->width = hardware->padded->width;
	kind->height = hardware->padded->height;
	return mws_libav.av_hwframe_ctx_init(hardware->surfaces);
}

/* This is what fails when the GPU has no session left. */
static int open_context(struct mws_av1_hardware *hardware, size_t usual_size)
{
	int result = hardware->surfaces ? 0 : make_surfaces(hardware);
	if (result < 0)
		return result;
	mws_libav.avcodec_free_context(&hardware->context);
	AVCodecContext *context = hardware->context = mws_libav_context_create(
		gpu.codec, hardware->padded, usual_size, FPS, BUFFER_FRAMES);
	if (!context || !(context->hw_frames_ctx = mws_libav.av_buffer_ref(hardware->surfaces)))
		return AVERROR(ENOMEM);
	hardware->usual_size = hardware->recent_size = usual_size;
	context->pix_fmt = gpu.api->format;
	context->gop_size = context->keyint_min = KEY_INTERVAL;
	AVDictionary *options = NULL;
	mws_libav.av_dict_parse_string(&options, gpu.api->options, "=", ":", 0);
	result = mws_libav_open(context, gpu.codec, &options);
	mws_libav.av_dict_free(&options);
	return result;
}

/* libavcodec changes no hardware's rate without a key frame, so small changes are let pass. */
static bool needs_new_rate(struct mws_av1_hardware *hardware, size_t target_size)
{
	hardware->recent_size = (7 * hardware->recent_size + target_size) / 8;
	return target_size < hardware->usual_size / 2 ||
		hardware->recent_size < hardware->usual_size * 4 / 5 ||
		hardware->recent_size > hardware->usual_size * 3 / 2;
}

static int submit(struct mws_av1_hardware *hardware, const AVFrame *picture, bool key)
{
	const AVFrame *padded = hardware->padded;
	I420ToNV12(picture->data[0], picture->linesize[0], picture->data[1], picture->linesize[1],
		   picture->data[2], picture->linesize[2], padded->data[0], padded->linesize[0],
		   padded->data[1], padded->linesize[1], picture->width, picture->height);
	AVFrame *surface = mws_libav.av_frame_alloc();
	if (!surface)
		return AVERROR(ENOMEM);
	int result = mws_libav.av_hwframe_get_buffer(hardware->surfaces, surface, 0);
	if (result >= 0)
		result = mws_libav.av_hwframe_transfer_data(surface, padded, 0);
	surface->pts = hardware->count++;
	surface->pict_type = key ? AV_PICTURE_TYPE_I : AV_PICTURE_TYPE_NONE;
	if (result >= 0)
		result = mws_libav.avcodec_send_frame(hardware->context, surface);
	mws_libav.av_frame_free(&surface);
	return result;
}

bool mws_av1_hardware_encode(struct mws_av1_hardware *hardware, const AVFrame *picture,
			     size_t target_size, bool key, AVPacket *packet,
			     struct mws_error *error)
{
	int result = 0;
	if (!hardware->context || needs_new_rate(hardware, target_size))
		result = open_context(hardware, target_size);
	if (result < 0)
		return mws_libav_fail(error, gpu.api->encoder, result);
	result = submit(hardware, picture, key);
	if (result >= 0)
		result = mws_libav.avcodec_receive_packet(hardware->context, packet);
	gpu.failures = result < 0 ? gpu.failures + 1 : 0;
	return result >= 0 || mws_libav_fail(error, gpu.api->encoder, result);
}
