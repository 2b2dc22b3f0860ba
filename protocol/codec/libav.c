#include "protocol/codec/libav.h"

#include <dlfcn.h>
#include <pthread.h>
#include <stdlib.h>

struct mws_libav mws_libav;

static struct mws_error load_error;

static void load_once(void)
{
	void *handle = dlopen(MWS_LIBAV_NAME, RTLD_LAZY | RTLD_LOCAL);
	bool found = handle;
#define FIND(name) found = found && (mws_libav.name = dlsym(handle, #name));
	MWS_LIBAV_FUNCTIONS(FIND)
	if (found)
		mws_libav.av_log_set_level(AV_LOG_QUIET);
	else
		mws_fail(&load_error, "%s", dlerror());
}

bool mws_libav_load(struct mws_error *error)
{
	static pthread_once_t once = PTHREAD_ONCE_INIT;
	pthread_once(&once, load_once);
	*error = load_error;
	return !load_error.text[0];
}

/*
 * As it opens libaom, FFmpeg 7.1 frees the context's AVCPBProperties, and then writes to them.
 * glibc's cache usually hands the same block straight back; any other allocator's heap is damaged.
 * So we supply that block, and stand in for av_free to keep it until the write is past.
 */
static _Thread_local struct {
	void *block;
	bool freed;
} spared;

__attribute__((visibility("default"))) void av_free(void *ptr)
{
	if (ptr && ptr == spared.block)
		spared.freed = true;
	else
		free(ptr);
}

int mws_libav_open(AVCodecContext *context, const AVCodec *codec, AVDictionary **options)
{
	size_t size = 0;
	void *block = mws_libav.av_cpb_properties_alloc(&size);
	if (!block ||
	    !mws_libav.av_packet_side_data_add(&context->coded_side_data,
					       &context->nb_coded_side_data,
					       AV_PKT_DATA_CPB_PROPERTIES, block, size, 0)) {
		free(block);
		return AVERROR(ENOMEM);
	}
	spared.block = block;
	spared.freed = false;
	int result = mws_libav.avcodec_open2(context, codec, options);
	spared.block = NULL;
	if (spared.freed)
		free(block);
	return result;
}

bool mws_libav_fail(struct mws_error *error, const char *name, int code)
{
	char reason[AV_ERROR_MAX_STRING_SIZE];
	mws_libav.av_strerror(code, reason, sizeof(reason));
	return mws_fail(error, "%s: %s", name, reason);
}

AVFrame *mws_libav_frame_create(enum AVPixelFormat format, int width, int height)
{
	AVFrame *frame = mws_libav.av_frame_alloc();
	if (!frame)
		return NULL;
	frame->format = format;
	frame->width = width;
	frame->height = height;
	if (mws_libav.av_frame_get_buffer(frame, 0) < 0)
		mws_libav.av_frame_free(&frame);
	return frame;
}

AVCodecContext *mws_libav_context_create(const AVCodec *codec, const AVFrame *frame,
					 size_t frame_size, int fps, int buffer_frames)
{
	AVCodecContext *context = mws_libav.avcodec_alloc_context3(codec);
	if (!context)
		return NULL;
	context->width = frame->width;
	context->height = frame->height;
	context->pix_fmt = frame->format;
	context->color_range = AVCOL_RANGE_JPEG;
	context->colorspace = AVCOL_SPC_SMPTE170M;
	context->color_primaries = AVCOL_PRI_BT709;
	context->color_trc = AVCOL_TRC_IEC61966_2_1;
	context->time_base = (AVRational){ 1, fps };
	context->framerate = (AVRational){ fps, 1 };
	context->bit_rate = (int64_t)frame_size * 8 * fps;
	context->rc_min_rate = context->rc_max_rate = context->bit_rate;
	context->rc_buffer_size = frame_size * 8 * buffer_frames;
	context->rc_initial_buffer_occupancy = context->rc_buffer_size * 3 / 4;
	context->gop_size = context->keyint_min = INT_MAX / 2;
	context->max_b_frames = 0;
	return context;
}
