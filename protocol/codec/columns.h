/*
 * Text, and whatever else repeats. A strip is coded as its pixel columns, each without the runs at
 * its ends, from a dictionary that both ends build alike. A glyph seen before costs almost nothing.
 */
#pragma once

#include "protocol/codec/image.h"
#include "protocol/wire/buffer.h"

/* The largest strip, of columns or of a photograph. */
#define MWS_STRIP_MAX_WIDTH 1024
#define MWS_STRIP_MAX_HEIGHT 64
#define MWS_COLUMNS_MAX_SIZE (MWS_STRIP_MAX_WIDTH * (4 * MWS_STRIP_MAX_HEIGHT + 8))

/* One serves for encoding or for decoding, not both. Its memory is touched only as it fills. */
struct mws_dictionary;

struct mws_dictionary *mws_dictionary_create(void);
void mws_dictionary_destroy(struct mws_dictionary *dictionary);

void mws_columns_encode(struct mws_dictionary *dictionary, const struct mws_image *strip,
			struct mws_writer *writer);
bool mws_columns_decode(struct mws_dictionary *dictionary, struct mws_reader *reader,
			const struct mws_image *strip);
