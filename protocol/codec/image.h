#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define MWS_ALPHA 0xff000000u

/* Borrowed pixels: premultiplied 0xAARRGGBB in host order, as wl_shm's ARGB8888. */
struct mws_image {
	uint32_t *pixels;
	int width, height;
	size_t stride; /* in pixels */
};

/* x2 and y2 lie just outside. */
struct mws_box {
	int x1, y1, x2, y2;
};

static inline uint32_t *mws_image_at(const struct mws_image *image, int x, int y)
{
	return image->pixels + (size_t)y * image->stride + x;
}

static inline struct mws_box mws_image_box(const struct mws_image *image)
{
	return (struct mws_box){ 0, 0, image->width, image->height };
}

/* The same pixels, seen through a box that lies within the image. */
struct mws_image mws_image_crop(const struct mws_image *image, struct mws_box box);
void mws_image_fill(const struct mws_image *image, uint32_t colour);
/* Gives box the pixels that lay at dx, dy from it. The two may overlap. */
void mws_image_move(const struct mws_image *image, struct mws_box box, int dx, int dy);

/*
 * For an image that owns its pixels, or is all zeros. What both sizes share is kept, and the rest
 * is 0. Fails, changing nothing, if memory runs out.
 */
bool mws_image_resize(struct mws_image *image, int width, int height);
void mws_image_finish(struct mws_image *image);

static inline bool mws_box_is_empty(struct mws_box box)
{
	return box.x1 >= box.x2 || box.y1 >= box.y2;
}

static inline int64_t mws_box_area(struct mws_box box)
{
	return mws_box_is_empty(box) ? 0 : (int64_t)(box.x2 - box.x1) * (box.y2 - box.y1);
}

static inline struct mws_box mws_box_shift(struct mws_box box, int dx, int dy)
{
	return (struct mws_box){ box.x1 + dx, box.y1 + dy, box.x2 + dx, box.y2 + dy };
}

struct mws_box mws_box_intersect(struct mws_box a, struct mws_box b);
struct mws_box mws_box_union(struct mws_box a, struct mws_box b);
/* Whether they overlap once one is grown by margin on every side. */
bool mws_box_is_near(struct mws_box a, struct mws_box b, int margin);
bool mws_box_contains(struct mws_box outer, struct mws_box inner);
