/* libavcodec. It brings a hundred libraries with it, so only a session with video loads it. */
#pragma once

#include "protocol/util/log.h"
#include <libavcodec/avcodec.h>
#include <libavutil/hwcontext.h>

#define MWS_LIBAV_NAME "libavcodec.so." AV_STRINGIFY(LIBAVCODEC_VERSION_MAJOR)

#define MWS_LIBAV_FUNCTIONS(X) \
	X(av_buffer_ref) \
	X(av_buffer_unref) \
	X(av_cpb_properties_alloc) \
	X(av_dict_free) \
	X(av_dict_parse_string) \
	X(av_dict_set) \
	X(av_frame_alloc) \
	X(av_frame_free) \
	X(av_frame_get_buffer) \
	X(av_hwdevice_ctx_create) \
	X(av_hwdevice_ctx_create_derived) \
	X(av_hwframe_ctx_alloc) \
	X(av_hwframe_ctx_init) \
	X(av_hwframe_get_buffer) \
	X(av_hwframe_transfer_data) \
	X(av_log_set_level) \
	X(av_packet_alloc) \
	X(av_packet_free) \
	X(av_packet_side_data_add) \
	X(av_strerror) \
	X(avcodec_alloc_context3) \
	X(avcodec_find_encoder_by_name) \
	X(avcodec_free_context) \
	X(avcodec_open2) \
	X(avcodec_receive_packet) \
	X(avcodec_send_frame)

extern struct mws_libav {
#define MWS_LIBAV_DECLARE(name) __typeof__(name) *(name);
	MWS_LIBAV_FUNCTIONS(MWS_LIBAV_DECLARE)
} mws_libav;

/* Fills in mws_libav, the first time. Any thread may call it. */
bool mws_libav_load(struct mws_error *error);
/* Use it in place of avcodec_open2. */
int mws_libav_open(AVCodecContext *context, const AVCodec *codec, AVDictionary **options);
/* Words one of its error codes, and returns false. */
bool mws_libav_fail(struct mws_error *error, const char *name, int code);

/* Null if memory is short. */
AVFrame *mws_libav_frame_create(enum AVPixelFormat format, int width, int height);
/* For pictures like frame, in av1.h's colours, at a constant rate. Null if memory is short. */
AVCodecContext *mws_libav_context_create(const AVCodec *codec, const AVFrame *frame,
					 size_t frame_size, int fps, int buffer_frames);
