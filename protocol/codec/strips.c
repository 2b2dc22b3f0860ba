#include "protocol/codec/strips.h"

#include "protocol/codec/kernels.h"
#include "protocol/codec/photo.h"
#include "protocol/util/macros.h"
#include <limits.h>

#define ROWS 32
/* Leaves room for a row of margin above and below. */
#define SCALED_ROWS (MWS_STRIP_MAX_HEIGHT - 2)

/* The rows around y that lie wholly above, beside or below the hole. */
static struct mws_box band_at(const struct mws_shadow *shadow, int y)
{
	struct mws_box band = mws_image_box(&shadow->image), hole = shadow->hole;
	if (!mws_box_is_empty(hole)) {
		band.y1 = y >= hole.y2 ? hole.y2 : y >= hole.y1 ? hole.y1 : 0;
		band.y2 = y < hole.y1 ? hole.y1 : y < hole.y2 ? hole.y2 : band.y2;
	}
	return band;
}

/* How many of strip's rows to keep, so that it ends in the first gap between lines of text. */
static int rows_to_gap(const struct mws_image *strip, int min_rows)
{
	const struct mws_kernels *kernels = mws_kernels();
	int edges[SCALED_ROWS], least = INT_MAX;
	for (int y = 0; y < strip->height; y++) {
		edges[y] = kernels->count_edges(mws_image_at(strip, 0, y), strip->width);
		if (y >= min_rows)
			least = MWS_MIN(least, edges[y]);
		/* No gap comes in a photograph. */
		if (y == 1 && MWS_MIN(edges[0], edges[1]) > strip->width * 3 / 4)
			return strip->height;
	}
	int rows = strip->height;
	bool past_text = false;
	for (int y = 0; y < strip->height; y++) {
		past_text |= edges[y] > least + least / 2;
		if (y < min_rows || edges[y] > least + least / 8)
			continue;
		rows = y + 1;
		if (past_text)
			break;
	}
	return rows;
}

static int next_row(const struct mws_mask *mask, int y)
{
	for (y = MWS_MAX(y, mask->y1); y < mask->y2; y++)
		if (!mws_mask_row_is_empty(mask, y))
			return y;
	return -1;
}

struct mws_box mws_strip_find(const struct mws_shadow *shadow, const struct mws_mask *mask, int y,
			      int scale)
{
	int max_rows = scale > 1 ? SCALED_ROWS : ROWS, first = next_row(mask, y);
	if (first < 0)
		first = next_row(mask, 0);
	int limit = MWS_MIN(first + max_rows, band_at(shadow, first).y2), end = first + 1;
	/* One clean row is no gap: it may lie under the dot of an i. */
	for (y = end; y < limit && y <= end + 1; y++)
		if (!mws_mask_row_is_empty(mask, y))
			end = y + 1;
	struct mws_box strip =
		mws_mask_extents(mask, (struct mws_box){ 0, first, mask->width, end });
	if (end - first > max_rows * 3 / 4) {
		struct mws_image pixels = mws_image_crop(&shadow->image, strip);
		strip.y2 = first + rows_to_gap(&pixels, max_rows / 4);
	}
	return strip;
}

static struct mws_piece cell_piece(const struct mws_shadow *shadow, const struct mws_mask *mask,
				   struct mws_box strip, int x)
{
	struct mws_piece piece = {
		.box = mws_mask_extents(mask, (struct mws_box){ x, strip.y1, x + 1, strip.y2 })
	};
	if (!mws_box_is_empty(piece.box)) {
		struct mws_image pixels = mws_image_crop(&shadow->image, piece.box);
		piece.photo = mws_photo_detect(&pixels);
	}
	return piece;
}

static int next_cell(int x)
{
	return (x / MWS_CELL + 1) * MWS_CELL;
}

bool mws_strip_take_piece(const struct mws_shadow *shadow, struct mws_mask *mask,
			  struct mws_box *strip, int64_t max_photo_pixels, struct mws_piece *piece)
{
	*piece = (struct mws_piece){ 0 };
	for (; strip->x1 < strip->x2; strip->x1 = next_cell(strip->x1)) {
		struct mws_piece cell = cell_piece(shadow, mask, *strip, strip->x1);
		struct mws_box joined = mws_box_union(piece->box, cell.box);
		if (!mws_box_is_empty(piece->box) &&
		    (mws_box_is_empty(cell.box) || cell.photo != piece->photo ||
		     joined.x2 - joined.x1 > MWS_STRIP_MAX_WIDTH ||
		     mws_box_is_near(joined, shadow->hole, 0) ||
		     (cell.photo && mws_box_area(joined) > max_photo_pixels)))
			break;
		*piece = (struct mws_piece){ joined, cell.photo };
	}
	if (mws_box_is_empty(piece->box))
		return false;
	if (!piece->photo) {
		/* With background above and below, a glyph's columns are the same everywhere. */
		struct mws_box band = band_at(shadow, strip->y1);
		piece->box.y1 = MWS_MAX(strip->y1 - 1, band.y1);
		piece->box.y2 = MWS_MIN(strip->y2 + 1, band.y2);
		mws_mask_remove_box(
			mask,
			(struct mws_box){ piece->box.x1, strip->y1, piece->box.x2, strip->y2 });
	} else {
		mws_mask_remove_box(mask, piece->box);
	}
	return true;
}
