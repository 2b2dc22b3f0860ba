#include "compositor/session/guests/overlay.h"

#include "compositor/session/scene.h"
#include "protocol/util/macros.h"
#include <string.h>

static pixman_color_t to_colour(uint32_t rgb)
{
	return (pixman_color_t){ (rgb >> 16 & 0xff) * 0x101, (rgb >> 8 & 0xff) * 0x101,
				 (rgb & 0xff) * 0x101, 0xffff };
}

static void paint_label(pixman_image_t *image, const struct mark *mark)
{
	const pixman_box32_t *box = &mark->box;
	int width = box->x2 - box->x1, height = box->y2 - box->y1;
	pixman_transform_t transform;
	pixman_transform_init_scale(
		&transform, pixman_int_to_fixed(pixman_image_get_width(mark->label)) / width,
		pixman_int_to_fixed(pixman_image_get_height(mark->label)) / height);
	pixman_image_set_transform(mark->label, &transform);
	pixman_image_set_filter(mark->label, PIXMAN_FILTER_BILINEAR, NULL, 0);
	pixman_image_composite32(PIXMAN_OP_OVER, mark->label, NULL, image, 0, 0, 0, 0, box->x1,
				 box->y1, width, height);
}

/* corners go round an arrowhead from its tip, in tenths of a logical unit. */
static void paint_arrowhead(pixman_image_t *image, const pixman_box32_t *box, uint32_t rgb,
			    const int corners[4][2])
{
	pixman_color_t colour = to_colour(rgb);
	pixman_image_t *paint = pixman_image_create_solid_fill(&colour);
	if (!paint)
		return;
	pixman_fixed_t step = pixman_int_to_fixed(box->y2 - box->y1) / (10 * POINTER_HEIGHT);
	pixman_point_fixed_t at[4];
	for (size_t i = 0; i < MWS_LENGTH(at); i++)
		at[i] = (pixman_point_fixed_t){ corners[i][0] * step, corners[i][1] * step };
	const pixman_triangle_t halves[] = { { at[0], at[1], at[2] }, { at[0], at[2], at[3] } };
	pixman_composite_triangles(PIXMAN_OP_OVER, paint, image, PIXMAN_a8, 0, 0, box->x1, box->y1,
				   MWS_LENGTH(halves), halves);
	pixman_image_unref(paint);
}

static void paint(pixman_image_t *image, const struct mark *mark)
{
	static const int outline[4][2] = { { 0, 0 }, { 0, 190 }, { 55, 135 }, { 130, 135 } };
	static const int inside[4][2] = { { 12, 30 }, { 12, 161 }, { 50, 123 }, { 102, 123 } };
	if (mark->kind == MARK_BAR) {
		pixman_color_t colour = to_colour(mark->colour);
		pixman_image_fill_boxes(PIXMAN_OP_SRC, image, &colour, 1, &mark->box);
	} else if (mark->kind == MARK_LABEL) {
		paint_label(image, mark);
	} else {
		paint_arrowhead(image, &mark->box, 0, outline);
		paint_arrowhead(image, &mark->box, mark->colour, inside);
	}
}

static bool is_among(const struct mark *mark, const struct marks *marks)
{
	for (const struct mark *other = marks->list; other < marks->list + marks->count; other++)
		if (other->kind == mark->kind && other->colour == mark->colour &&
		    other->serial == mark->serial &&
		    memcmp(&other->box, &mark->box, sizeof(mark->box)) == 0)
			return true;
	return false;
}

static void add_missing(pixman_region32_t *damage, const struct marks *marks,
			const struct marks *others)
{
	for (const struct mark *mark = marks->list; mark < marks->list + marks->count; mark++)
		if (!is_among(mark, others))
			pixman_region32_union_rect(damage, damage, mark->box.x1, mark->box.y1,
						   mark->box.x2 - mark->box.x1,
						   mark->box.y2 - mark->box.y1);
}

static bool is_alike(pixman_image_t *a, pixman_image_t *b)
{
	return a && pixman_image_get_width(a) == pixman_image_get_width(b) &&
		pixman_image_get_height(a) == pixman_image_get_height(b) &&
		pixman_image_get_format(a) == pixman_image_get_format(b);
}

bool overlay_update(struct overlay *overlay, pixman_image_t *picture, const struct marks *marks,
		    pixman_region32_t *damage)
{
	int width = pixman_image_get_width(picture), height = pixman_image_get_height(picture);
	if (!is_alike(overlay->image, picture)) {
		pixman_image_t *fresh = pixman_image_create_bits(pixman_image_get_format(picture),
								 width, height, NULL, 0);
		if (!fresh)
			return false;
		overlay_finish(overlay);
		overlay->image = fresh;
		pixman_region32_union_rect(damage, damage, 0, 0, width, height);
	}
	add_missing(damage, marks, &overlay->marks);
	add_missing(damage, &overlay->marks, marks);
	pixman_region32_intersect_rect(damage, damage, 0, 0, width, height);
	overlay->marks = *marks;

	pixman_image_set_clip_region32(overlay->image, damage);
	pixman_image_composite32(PIXMAN_OP_SRC, picture, NULL, overlay->image, 0, 0, 0, 0, 0, 0,
				 width, height);
	for (const struct mark *mark = marks->list; mark < marks->list + marks->count; mark++)
		if (pixman_region32_contains_rectangle(damage, &mark->box) != PIXMAN_REGION_OUT)
			paint(overlay->image, mark);
	return true;
}

struct mws_image overlay_get_image(const struct overlay *overlay)
{
	return scene_get_image(&(struct scene){ .image = overlay->image });
}

void overlay_finish(struct overlay *overlay)
{
	if (overlay->image)
		pixman_image_unref(overlay->image);
	overlay->image = NULL;
	overlay->marks.count = 0;
}
