/*
 * AV1, for what moves: 8-bit 4:2:0, with the BT.601 matrix and full range, of any size from 1x1.
 * Each frame depends only on earlier ones, and comes out as soon as it goes in. Alpha is lost.
 */
#pragma once

#include "protocol/codec/image.h"
#include "protocol/util/log.h"
#include "protocol/wire/buffer.h"

/* A frame may also be of this size, with the picture at its top left. */
static inline int mws_av1_padded_width(int width)
{
	return (width + 63) / 64 * 64;
}

static inline int mws_av1_padded_height(int height)
{
	return (height + 15) / 16 * 16;
}

/*
 * Before the load: has it try this render node's encoder. Each video then goes there if it can,
 * and to software when it cannot, at any frame. The text must last.
 */
void mws_av1_use_gpu(const char *node);
/* Loads libavcodec, which takes a while the first time. Any thread may call it. */
bool mws_av1_load(struct mws_error *error);
/* How fast this machine may be expected to encode. Needs no load. */
int64_t mws_av1_guess_pixels_per_s(void);

struct mws_av1_encoder;

/* After mws_av1_load. Quick: the slow part waits for the first frame. */
struct mws_av1_encoder *mws_av1_encoder_create(int width, int height);
void mws_av1_encoder_destroy(struct mws_av1_encoder *encoder);
/* Converts the next frame, so that another thread can code it while image changes. */
void mws_av1_encoder_set_image(struct mws_av1_encoder *encoder, const struct mws_image *image);

struct mws_av1_frame {
	struct mws_bytes bytes; /* valid until the encoder's next frame */
	bool key; /* decodes without any earlier frame */
};

/*
 * Frames come to about target_size bytes, which is not 0. They follow a change within a few frames;
 * a steep one brings a key frame. After a failure the encoder is of no more use.
 */
bool mws_av1_encode(struct mws_av1_encoder *encoder, size_t target_size, bool key,
		    struct mws_av1_frame *frame, struct mws_error *error);

struct mws_av1_decoder;

/* Refuses frames of any other size, padding aside, or format. Quick, as for the encoder. */
struct mws_av1_decoder *mws_av1_decoder_create(int width, int height);
void mws_av1_decoder_destroy(struct mws_av1_decoder *decoder);
/* Trusts nothing in bytes. After a failure, only a key frame will do. */
bool mws_av1_decode(struct mws_av1_decoder *decoder, struct mws_bytes bytes,
		    struct mws_error *error);
/* Paints the frame just decoded over target, which has its size. */
void mws_av1_decoder_paint(const struct mws_av1_decoder *decoder, const struct mws_image *target);
