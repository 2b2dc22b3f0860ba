/* Photographs, exactly: each pixel is predicted from its neighbours, and the rest compressed. */
#pragma once

#include "protocol/codec/columns.h"

#define MWS_PHOTO_MAX_SIZE (4 * (MWS_STRIP_MAX_WIDTH * MWS_STRIP_MAX_HEIGHT + 1024))

/* Working memory: no strip depends on another. */
struct mws_photo_coder;

struct mws_photo_coder *mws_photo_coder_create(void);
void mws_photo_coder_destroy(struct mws_photo_coder *coder);

/* Whether a sample of its rows looks more like a photograph than like text or flat shapes. */
bool mws_photo_detect(const struct mws_image *image);

/* Fails the writer if memory runs out. */
void mws_photo_encode(struct mws_photo_coder *coder, const struct mws_image *strip,
		      struct mws_writer *writer);
bool mws_photo_decode(struct mws_photo_coder *coder, struct mws_reader *reader,
		      const struct mws_image *strip);

/* libzstd also takes formats from before its standard, with decoders that are not hardened. */
bool mws_zstd_starts_frame(struct mws_bytes bytes);
