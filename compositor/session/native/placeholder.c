#include "compositor/session/native/placeholder.h"

#include "protocol/util/macros.h"
#include <mws_protocol.h>
#include <stddef.h>

static const pixman_color_t shade = { 0x1000, 0x1000, 0x1800, 0xc000 };
static const pixman_color_t amber = { 0xffff, 0xb0b0, 0x2020, 0xffff };

/* The sign is drawn on a grid of units, around the picture's middle. */
static void draw_sign(pixman_image_t *image, int x, int y, int unit)
{
	pixman_image_t *paint = pixman_image_create_solid_fill(&amber);
	if (!paint)
		return;
	pixman_fixed_t step = pixman_int_to_fixed(unit);
	pixman_triangle_t sign = { { 0, -9 * step },
				   { -10 * step, 8 * step },
				   { 10 * step, 8 * step } };
	pixman_composite_triangles(PIXMAN_OP_OVER, paint, image, PIXMAN_a8, 0, 0, x, y, 1, &sign);
	pixman_image_unref(paint);
	const pixman_box32_t mark[] = { { x - unit, y - 3 * unit, x + unit, y + 3 * unit },
					{ x - unit, y + 4 * unit, x + unit, y + 6 * unit } };
	pixman_image_fill_boxes(PIXMAN_OP_OVER, image, &shade, MWS_LENGTH(mark), mark);
}

pixman_image_t *placeholder_create(pixman_image_t *last, int width, int height)
{
	pixman_image_t *image = width * height <= MWS_MAX_WINDOW_PIXELS
		? pixman_image_create_bits(PIXMAN_x8r8g8b8, width, height, NULL, 0)
		: NULL;
	if (!image)
		return NULL;
	if (last)
		pixman_image_composite32(PIXMAN_OP_SRC, last, NULL, image, 0, 0, 0, 0, 0, 0, width,
					 height);
	pixman_image_fill_boxes(PIXMAN_OP_OVER, image, &shade, 1,
				&(pixman_box32_t){ 0, 0, width, height });
	int unit = MWS_MIN(width, height) / 60;
	if (unit)
		draw_sign(image, width / 2, height / 2, unit);
	return image;
}
