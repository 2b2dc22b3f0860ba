#include "compositor/encoder/activity.h"

#include "protocol/codec/photo.h"
#include "protocol/util/macros.h"
#include <stdlib.h>

#define TILE MWS_CELL
#define MOVING_STREAK 3
#define MAX_PARTS 8

struct activity_tile {
	int64_t changed_us;
	int streak;
};

bool activity_resize(struct activity *activity, int width, int height)
{
	int columns = (width + TILE - 1) / TILE, rows = (height + TILE - 1) / TILE;
	struct activity_tile *tiles = calloc((size_t)columns * rows, sizeof(*tiles));
	if (!tiles)
		return false;
	free(activity->tiles);
	*activity = (struct activity){ tiles, columns };
	return true;
}

void activity_finish(struct activity *activity)
{
	free(activity->tiles);
}

/* Joins tile to every part that it is near. One that finds no place is left out. */
static void add_to_parts(struct moving_part parts[MAX_PARTS], struct moving_part tile)
{
	struct moving_part *place = NULL;
	for (struct moving_part *part = parts; part < parts + MAX_PARTS; part++) {
		if (mws_box_is_near(part->box, tile.box, TILE)) {
			tile.box = mws_box_union(tile.box, part->box);
			tile.pixels += part->pixels;
			tile.interval_us = MWS_MIN(tile.interval_us, part->interval_us);
			*part = (struct moving_part){ 0 };
		}
		if (!place && part->pixels == 0)
			place = part;
	}
	if (place)
		*place = tile;
}

static bool is_photo(const struct mws_image *image, struct mws_box box)
{
	struct mws_image pixels = mws_image_crop(image, box);
	return mws_photo_detect(&pixels);
}

struct moving_part activity_note(struct activity *activity, const struct mws_image *image,
				 const struct mws_mask *changed, bool photos_only, int64_t clock_us)
{
	struct moving_part parts[MAX_PARTS] = { 0 };
	for (int y = changed->y1 / TILE * TILE; y < changed->y2; y += TILE)
		for (int x = 0; x < image->width; x += TILE) {
			struct mws_box box = mws_mask_extents(
				changed, (struct mws_box){ x, y, x + TILE, y + TILE });
			if (mws_box_is_empty(box))
				continue;
			struct activity_tile *tile =
				&activity->tiles[y / TILE * activity->columns + x / TILE];
			int64_t interval_us = clock_us - tile->changed_us;
			tile->changed_us = clock_us;
			tile->streak = interval_us > ACTIVITY_GAP_US
				? 1
				: MWS_MIN(tile->streak + 1, MOVING_STREAK);
			if (tile->streak == MOVING_STREAK && (!photos_only || is_photo(image, box)))
				add_to_parts(parts,
					     (struct moving_part){ box, mws_box_area(box),
								   interval_us });
		}
	struct moving_part largest = parts[0];
	for (int i = 1; i < MAX_PARTS; i++)
		if (parts[i].pixels > largest.pixels)
			largest = parts[i];
	return largest;
}
