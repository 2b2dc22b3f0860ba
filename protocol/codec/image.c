#include "protocol/codec/image.h"

#include "protocol/util/macros.h"
#include <string.h>
#include <sys/mman.h>

struct mws_image mws_image_crop(const struct mws_image *image, struct mws_box box)
{
	return (struct mws_image){ mws_image_at(image, box.x1, box.y1), box.x2 - box.x1,
				   box.y2 - box.y1, image->stride };
}

void mws_image_fill(const struct mws_image *image, uint32_t colour)
{
	for (int x = 0; x < image->width; x++)
		image->pixels[x] = colour;
	for (int y = 1; y < image->height; y++)
		memcpy(mws_image_at(image, 0, y), image->pixels, image->width * sizeof(uint32_t));
}

void mws_image_move(const struct mws_image *image, struct mws_box box, int dx, int dy)
{
	for (int i = 0; i < box.y2 - box.y1; i++) {
		int y = dy > 0 ? box.y1 + i : box.y2 - 1 - i;
		memmove(mws_image_at(image, box.x1, y), mws_image_at(image, box.x1 + dx, y + dy),
			(box.x2 - box.x1) * sizeof(uint32_t));
	}
}

static size_t size_bytes(const struct mws_image *image)
{
	return image->stride * image->height * sizeof(uint32_t);
}

bool mws_image_resize(struct mws_image *image, int width, int height)
{
	/* Mapped, because malloc would hold on to every size that a window was dragged through. */
	struct mws_image resized = { NULL, width, height, width };
	resized.pixels = mmap(NULL, size_bytes(&resized), PROT_READ | PROT_WRITE,
			      MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
	if (resized.pixels == MAP_FAILED)
		return false;
	for (int y = 0; y < MWS_MIN(height, image->height); y++)
		memcpy(mws_image_at(&resized, 0, y), mws_image_at(image, 0, y),
		       MWS_MIN(width, image->width) * sizeof(uint32_t));
	mws_image_finish(image);
	*image = resized;
	return true;
}

void mws_image_finish(struct mws_image *image)
{
	if (image->pixels)
		munmap(image->pixels, size_bytes(image));
	*image = (struct mws_image){ 0 };
}

struct mws_box mws_box_intersect(struct mws_box a, struct mws_box b)
{
	return (struct mws_box){ MWS_MAX(a.x1, b.x1), MWS_MAX(a.y1, b.y1), MWS_MIN(a.x2, b.x2),
				 MWS_MIN(a.y2, b.y2) };
}

struct mws_box mws_box_union(struct mws_box a, struct mws_box b)
{
	if (mws_box_is_empty(a) || mws_box_is_empty(b))
		return mws_box_is_empty(a) ? b : a;
	return (struct mws_box){ MWS_MIN(a.x1, b.x1), MWS_MIN(a.y1, b.y1), MWS_MAX(a.x2, b.x2),
				 MWS_MAX(a.y2, b.y2) };
}

bool mws_box_is_near(struct mws_box a, struct mws_box b, int margin)
{
	return !mws_box_is_empty(a) && !mws_box_is_empty(b) && a.x1 < b.x2 + margin &&
		b.x1 < a.x2 + margin && a.y1 < b.y2 + margin && b.y1 < a.y2 + margin;
}

bool mws_box_contains(struct mws_box outer, struct mws_box inner)
{
	return inner.x1 >= outer.x1 && inner.y1 >= outer.y1 && inner.x2 <= outer.x2 &&
		inner.y2 <= outer.y2;
}
