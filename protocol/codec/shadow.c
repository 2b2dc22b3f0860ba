#include "protocol/codec/shadow.h"

#include "protocol/codec/kernels.h"
#include "protocol/util/macros.h"
#include <assert.h>

#define SAMPLE_ROWS 8

/* For when their sources may be gone before the terminal makes them. */
static void abandon_copies(struct mws_shadow *shadow)
{
	while (shadow->copy_count)
		mws_mask_add_box(&shadow->unsent, shadow->copies[--shadow->copy_count].box);
}

bool mws_shadow_resize(struct mws_shadow *shadow, int width, int height)
{
	assert(mws_box_is_empty(shadow->hole));
	struct mws_mask unsent;
	if (!mws_mask_init(&unsent, width, height))
		return false;
	if (!mws_image_resize(&shadow->image, width, height)) {
		mws_mask_finish(&unsent);
		return false;
	}
	abandon_copies(shadow);
	struct mws_box all = mws_image_box(&shadow->image);
	mws_mask_add_box(&unsent, mws_box_intersect(mws_mask_extents(&shadow->unsent, all), all));
	mws_mask_finish(&shadow->unsent);
	shadow->unsent = unsent;
	shadow->sweep_y = 0;
	return true;
}

void mws_shadow_finish(struct mws_shadow *shadow)
{
	mws_image_finish(&shadow->image);
	mws_mask_finish(&shadow->unsent);
}

void mws_shadow_compare(const struct mws_shadow *shadow, const struct mws_image *image,
			struct mws_box box, struct mws_mask *changed)
{
	box = mws_box_intersect(box, mws_image_box(image));
	if (mws_box_is_empty(box))
		return;
	const struct mws_kernels *kernels = mws_kernels();
	int group = box.x1 / MWS_GROUP, x = group * MWS_GROUP;
	for (int y = box.y1; y < box.y2; y++)
		kernels->compare(mws_image_at(image, x, y), mws_image_at(&shadow->image, x, y),
				 shadow->alpha, box.x2 - x, mws_mask_row(changed, y), group);
	mws_mask_use_rows(changed, box.y1, box.y2);
}

void mws_shadow_sample(const struct mws_shadow *shadow, const struct mws_image *image,
		       struct mws_box box, struct mws_mask *changed)
{
	box = mws_box_intersect(box, mws_image_box(image));
	for (int y = box.y1; y < box.y2; y += SAMPLE_ROWS)
		mws_shadow_compare(shadow, image, (struct mws_box){ box.x1, y, box.x2, y + 1 },
				   changed);
	mws_mask_use_rows(changed, box.y1, box.y2);
	for (int y = box.y1; y < box.y2; y++) {
		int sampled = y - (y - box.y1) % SAMPLE_ROWS;
		int next = sampled + SAMPLE_ROWS < box.y2 ? sampled + SAMPLE_ROWS : sampled;
		const uint8_t *above = mws_mask_row(changed, sampled);
		const uint8_t *below = mws_mask_row(changed, next);
		uint8_t *row = mws_mask_row(changed, y);
		for (int cell = 0; y != sampled && cell < changed->cells; cell++)
			row[cell] |= above[cell] | below[cell];
	}
}

static void take_row(struct mws_shadow *shadow, const struct mws_image *image, const uint8_t *bits,
		     int y)
{
	const struct mws_kernels *kernels = mws_kernels();
	for (int x = 0; x < image->width;) {
		if (!bits[x / MWS_CELL]) {
			x = (x / MWS_CELL + 1) * MWS_CELL;
			continue;
		}
		int end = x;
		while (end < image->width && mws_mask_bit(bits, end / MWS_GROUP))
			end += bits[end / MWS_CELL] == 0xff ? MWS_CELL : MWS_GROUP;
		if (end > x)
			kernels->copy(mws_image_at(&shadow->image, x, y), mws_image_at(image, x, y),
				      shadow->alpha, MWS_MIN(end, image->width) - x);
		x = end + MWS_GROUP;
	}
}

void mws_shadow_take(struct mws_shadow *shadow, const struct mws_image *image,
		     const struct mws_mask *changed)
{
	for (int y = changed->y1; y < changed->y2; y++)
		take_row(shadow, image, mws_mask_row(changed, y), y);
}

void mws_shadow_set_hole(struct mws_shadow *shadow, struct mws_box hole)
{
	abandon_copies(shadow);
	mws_mask_add_box(&shadow->unsent, shadow->hole);
	mws_mask_remove_box(&shadow->unsent, hole);
	shadow->hole = hole;
}
