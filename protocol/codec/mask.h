/*
 * A set of an image's pixels. A bit stands for a group of 8 pixels in a row, and so a byte for one
 * row of a cell, which is 64 wide. Work on a mask follows the rows that are in use.
 */
#pragma once

#include "protocol/codec/image.h"

#define MWS_GROUP 8
#define MWS_CELL 64

struct mws_mask {
	uint8_t *bits;
	int width, height;
	int cells; /* in a row */
	int y1, y2; /* no other rows have a bit set */
};

/* The mask starts empty. Finishing one that is all zeros does nothing. */
bool mws_mask_init(struct mws_mask *mask, int width, int height);
void mws_mask_finish(struct mws_mask *mask);

static inline uint8_t *mws_mask_row(const struct mws_mask *mask, int y)
{
	return mask->bits + (size_t)y * mask->cells;
}

static inline bool mws_mask_bit(const uint8_t *row, int group)
{
	return row[group / 8] >> group % 8 & 1;
}

/* Call for rows whose bits are set directly. */
void mws_mask_use_rows(struct mws_mask *mask, int y1, int y2);
bool mws_mask_row_is_empty(const struct mws_mask *mask, int y);
/* Also narrows the rows in use. */
bool mws_mask_is_empty(struct mws_mask *mask);
int64_t mws_mask_count_pixels(const struct mws_mask *mask);
/* The bounds of what is set in the cells and rows that within touches. */
struct mws_box mws_mask_extents(const struct mws_mask *mask, struct mws_box within);

/* These take every group that box touches. */
void mws_mask_add_box(struct mws_mask *mask, struct mws_box box);
void mws_mask_remove_box(struct mws_mask *mask, struct mws_box box);

/* The masks have one size. */
void mws_mask_add(struct mws_mask *mask, const struct mws_mask *other);
void mws_mask_remove(struct mws_mask *mask, const struct mws_mask *other);
void mws_mask_keep(struct mws_mask *mask, const struct mws_mask *other);
void mws_mask_clear(struct mws_mask *mask);
