/*
 * Drawing commands: the exact coder. They travel in batches, each for one window. An encoder and
 * its decoder share a dictionary and a zstd stream, so every batch must be decoded, in order.
 */
#pragma once

#include "protocol/codec/shadow.h"
#include "protocol/util/log.h"
#include "protocol/wire/buffer.h"
#include <pixman.h>
#include <stdatomic.h>

/* The limit of a batch, and of its commands once decompressed. */
#define MWS_DRAW_MAX_SIZE (1 << 20)
#define MWS_DRAW_WINDOW_LOG 20

enum mws_draw_command {
	MWS_COMMAND_FILL = 0,
	MWS_COMMAND_COPY = 1,
	MWS_COMMAND_COLUMNS = 2,
	MWS_COMMAND_PHOTO = 3,
};

struct mws_draw_encoder;
struct mws_draw_decoder;

struct mws_draw_request {
	struct mws_shadow *shadow;
	struct mws_mask *mask; /* what to code; what was coded is taken out */
	int scale; /* pixels to a logical one, rounded up */
	size_t target_size; /* the batch ends at about this many bytes */
	const atomic_bool *stop; /* or soon after another thread sets this; may be null */
};

struct mws_draw_batch {
	struct mws_bytes bytes; /* valid until the encoder's next batch */
	int64_t pixels; /* that it paints */
	int64_t photo_pixels, photo_size;
};

struct mws_draw_encoder *mws_draw_encoder_create(void);
void mws_draw_encoder_destroy(struct mws_draw_encoder *encoder);
/*
 * Codes the shadow's pending copies, then some of the mask. Fails only if memory runs out, and then
 * the encoder is of no more use.
 */
bool mws_draw_encode(struct mws_draw_encoder *encoder, const struct mws_draw_request *request,
		     struct mws_draw_batch *batch);

struct mws_draw_decoder *mws_draw_decoder_create(void);
void mws_draw_decoder_destroy(struct mws_draw_decoder *decoder);
/* Trusts nothing in batch. Adds to damage what it paints. After a failure it is of no more use. */
bool mws_draw_decode(struct mws_draw_decoder *decoder, struct mws_bytes batch,
		     const struct mws_image *canvas, pixman_region32_t *damage,
		     struct mws_error *error);
