#include "protocol/codec/mask.h"

#include "protocol/util/macros.h"
#include <stdlib.h>
#include <string.h>

bool mws_mask_init(struct mws_mask *mask, int width, int height)
{
	int cells = (width + MWS_CELL - 1) / MWS_CELL;
	*mask = (struct mws_mask){ calloc(height, cells), width, height, cells, 0, 0 };
	return mask->bits;
}

void mws_mask_finish(struct mws_mask *mask)
{
	free(mask->bits);
	*mask = (struct mws_mask){ 0 };
}

void mws_mask_use_rows(struct mws_mask *mask, int y1, int y2)
{
	if (y1 >= y2)
		return;
	bool unused = mask->y1 >= mask->y2;
	mask->y1 = unused ? y1 : MWS_MIN(mask->y1, y1);
	mask->y2 = unused ? y2 : MWS_MAX(mask->y2, y2);
}

bool mws_mask_row_is_empty(const struct mws_mask *mask, int y)
{
	const uint8_t *row = mws_mask_row(mask, y);
	return row[0] == 0 && memcmp(row, row + 1, mask->cells - 1) == 0;
}

bool mws_mask_is_empty(struct mws_mask *mask)
{
	while (mask->y1 < mask->y2 && mws_mask_row_is_empty(mask, mask->y1))
		mask->y1++;
	while (mask->y1 < mask->y2 && mws_mask_row_is_empty(mask, mask->y2 - 1))
		mask->y2--;
	return mask->y1 >= mask->y2;
}

static size_t used_size(const struct mws_mask *mask)
{
	return (size_t)(mask->y2 - mask->y1) * mask->cells;
}

int64_t mws_mask_count_pixels(const struct mws_mask *mask)
{
	const uint8_t *bits = mws_mask_row(mask, mask->y1);
	size_t size = used_size(mask), i = 0;
	int64_t groups = 0;
	for (uint64_t word; i + sizeof(word) <= size; i += sizeof(word)) {
		memcpy(&word, bits + i, sizeof(word));
		groups += __builtin_popcountll(word);
	}
	for (; i < size; i++)
		groups += __builtin_popcount(bits[i]);
	return groups * MWS_GROUP;
}

static struct mws_box cell_extents(const struct mws_mask *mask, int cell, int y1, int y2)
{
	while (y1 < y2 && !mws_mask_row(mask, y1)[cell])
		y1++;
	while (y1 < y2 && !mws_mask_row(mask, y2 - 1)[cell])
		y2--;
	unsigned bits = 0;
	for (int y = y1; y < y2 && bits != 0xff; y++)
		bits |= mws_mask_row(mask, y)[cell];
	if (!bits)
		return (struct mws_box){ 0 };
	int x1 = cell * MWS_CELL + __builtin_ctz(bits) * MWS_GROUP;
	int x2 = cell * MWS_CELL + (32 - __builtin_clz(bits)) * MWS_GROUP;
	return (struct mws_box){ x1, y1, MWS_MIN(x2, mask->width), y2 };
}

struct mws_box mws_mask_extents(const struct mws_mask *mask, struct mws_box within)
{
	within = mws_box_intersect(within, (struct mws_box){ 0, mask->y1, mask->width, mask->y2 });
	struct mws_box extents = { 0 };
	for (int cell = within.x1 / MWS_CELL; cell * MWS_CELL < within.x2; cell++)
		extents = mws_box_union(extents, cell_extents(mask, cell, within.y1, within.y2));
	return extents;
}

static void paint_box(struct mws_mask *mask, struct mws_box box, uint8_t value)
{
	if (mws_box_is_empty(box))
		return;
	int first = box.x1 / MWS_GROUP, last = (box.x2 - 1) / MWS_GROUP;
	for (int cell = first / 8; cell <= last / 8; cell++) {
		uint8_t bits = (cell == first / 8 ? 0xff << first % 8 : 0xff) &
			(cell == last / 8 ? 0xff >> (7 - last % 8) : 0xff);
		for (int y = box.y1; y < box.y2; y++) {
			uint8_t *byte = &mws_mask_row(mask, y)[cell];
			*byte = (*byte & ~bits) | (value & bits);
		}
	}
}

void mws_mask_add_box(struct mws_mask *mask, struct mws_box box)
{
	paint_box(mask, box, 0xff);
	mws_mask_use_rows(mask, box.y1, box.y2);
}

void mws_mask_remove_box(struct mws_mask *mask, struct mws_box box)
{
	paint_box(mask, box, 0);
}

void mws_mask_add(struct mws_mask *mask, const struct mws_mask *other)
{
	uint8_t *to = mws_mask_row(mask, other->y1);
	const uint8_t *from = mws_mask_row(other, other->y1);
	for (size_t i = 0, size = used_size(other); i < size; i++)
		to[i] |= from[i];
	mws_mask_use_rows(mask, other->y1, other->y2);
}

void mws_mask_remove(struct mws_mask *mask, const struct mws_mask *other)
{
	uint8_t *to = mws_mask_row(mask, other->y1);
	const uint8_t *from = mws_mask_row(other, other->y1);
	for (size_t i = 0, size = used_size(other); i < size; i++)
		to[i] &= ~from[i];
}

void mws_mask_keep(struct mws_mask *mask, const struct mws_mask *other)
{
	uint8_t *to = mws_mask_row(mask, mask->y1);
	const uint8_t *from = mws_mask_row(other, mask->y1);
	for (size_t i = 0, size = used_size(mask); i < size; i++)
		to[i] &= from[i];
}

void mws_mask_clear(struct mws_mask *mask)
{
	memset(mws_mask_row(mask, mask->y1), 0, used_size(mask));
	mask->y1 = mask->y2 = 0;
}
