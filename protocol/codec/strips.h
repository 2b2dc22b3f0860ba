/* Cuts what is to be sent into strips, each a line of text if it can be, and those into pieces. */
#pragma once

#include "protocol/codec/shadow.h"

struct mws_piece {
	struct mws_box box; /* may take in a few pixels that were not asked for */
	bool photo;
};

/*
 * The rows of the first strip of mask at or below y, or else from the top. mask is not empty.
 * Strips grow with scale, the window's pixels to a logical one.
 */
struct mws_box mws_strip_find(const struct mws_shadow *shadow, const struct mws_mask *mask, int y,
			      int scale);

/*
 * Takes from mask the leftmost piece that remains of strip, and moves the strip's left edge past
 * it; false if none does. A photograph is cut off after max_photo_pixels, or one cell.
 */
bool mws_strip_take_piece(const struct mws_shadow *shadow, struct mws_mask *mask,
			  struct mws_box *strip, int64_t max_photo_pixels, struct mws_piece *piece);
