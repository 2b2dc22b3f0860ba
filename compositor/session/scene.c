#include "compositor/session/scene.h"

#include "compositor/session/surface.h"
#include "protocol/util/macros.h"
#include <math.h>
#include <mws_protocol.h>
#include <stdlib.h>
#include <wlr/types/wlr_compositor.h>
#include <wlr/util/region.h>
#include <wlr/util/transform.h>

/* One surface's part in the picture. */
struct layer {
	pixman_image_t
		*image; /* a reference, so that it outlives its surface until the next render */
	struct wlr_fbox source; /* in the image */
	enum wl_output_transform transform;
	struct wlr_box place; /* in the root surface's coordinates */
	struct wlr_box input, solid; /* likewise */
	pixman_region32_t damage; /* in the image */
	bool opaque;
};

static void release_layers(struct wl_array *layers)
{
	struct layer *layer;
	wl_array_for_each(layer, layers) {
		pixman_image_unref(layer->image);
		pixman_region32_fini(&layer->damage);
	}
	wl_array_release(layers);
}

static void keep_larger(struct wlr_box *kept, struct wlr_box box)
{
	if (box.width * box.height > kept->width * kept->height)
		*kept = box;
}

static void collect_layer(struct wlr_surface *surface, int x, int y, void *data)
{
	struct wl_array *layers = data;
	struct layer layer = {
		.transform = surface->current.transform,
		.place = { x, y, surface->current.width, surface->current.height },
	};
	pixman_region32_init(&layer.damage);
	layer.image = surface_capture(surface, &layer.damage);
	/* Leaving out what lies this far off keeps every sum below within an int. */
	bool near = MWS_MAX(llabs(x), llabs(y)) <= MWS_MAX_WINDOW_SIDE &&
		MWS_MAX(layer.place.width, layer.place.height) <= MWS_MAX_WINDOW_SIDE;
	struct layer *slot = layer.image && near && !wlr_box_empty(&layer.place)
		? wl_array_add(layers, sizeof(layer))
		: NULL;
	if (!slot) {
		pixman_region32_fini(&layer.damage);
		return;
	}
	pixman_image_ref(layer.image);
	const pixman_box32_t *input = pixman_region32_extents(&surface->input_region);
	layer.input = (struct wlr_box){ x + input->x1, y + input->y1, input->x2 - input->x1,
					input->y2 - input->y1 };
	int count;
	const pixman_box32_t *box = pixman_region32_rectangles(&surface->opaque_region, &count);
	for (; count > 0; count--, box++)
		keep_larger(&layer.solid,
			    (struct wlr_box){ x + box->x1, y + box->y1, box->x2 - box->x1,
					      box->y2 - box->y1 });
	wlr_surface_get_buffer_source_box(surface, &layer.source);
	pixman_box32_t all = { 0, 0, layer.place.width, layer.place.height };
	layer.opaque = pixman_image_get_format(layer.image) == PIXMAN_x8r8g8b8 ||
		pixman_region32_contains_rectangle(&surface->opaque_region, &all) ==
			PIXMAN_REGION_IN;
	*slot = layer;
}

/* Whether the layer shows all of its image, the right way up. */
static bool is_plain(const struct layer *layer)
{
	struct wlr_fbox all = { 0, 0, pixman_image_get_width(layer->image),
				pixman_image_get_height(layer->image) };
	return layer->transform == WL_OUTPUT_TRANSFORM_NORMAL &&
		wlr_fbox_equal(&layer->source, &all);
}

static bool is_same_layer(const struct layer *a, const struct layer *b)
{
	return a->image == b->image && a->transform == b->transform &&
		wlr_fbox_equal(&a->source, &b->source) && wlr_box_equal(&a->place, &b->place);
}

static int to_pixels(int logical, int scale)
{
	return lround((double)logical * scale / MWS_SCALE_ONE);
}

static struct wlr_box pixel_box(const struct wlr_box *place, const struct wlr_box *bounds,
				int scale)
{
	return (struct wlr_box){ to_pixels(place->x - bounds->x, scale),
				 to_pixels(place->y - bounds->y, scale),
				 MWS_MAX(1, to_pixels(place->width, scale)),
				 MWS_MAX(1, to_pixels(place->height, scale)) };
}

static void add_box(pixman_region32_t *region, struct wlr_box box)
{
	pixman_region32_union_rect(region, region, box.x, box.y, box.width, box.height);
}

static bool is_unscaled(const struct layer *layer, const struct wlr_box *box)
{
	return layer->transform == WL_OUTPUT_TRANSFORM_NORMAL &&
		layer->source.width == box->width && layer->source.height == box->height &&
		layer->source.x == floor(layer->source.x) &&
		layer->source.y == floor(layer->source.y);
}

static void add_layer_damage(pixman_region32_t *damage, struct layer *layer, struct wlr_box box)
{
	if (!pixman_region32_not_empty(&layer->damage))
		return;
	if (!is_unscaled(layer, &box)) {
		add_box(damage, box);
		return;
	}
	pixman_region32_translate(&layer->damage, box.x - (int)layer->source.x,
				  box.y - (int)layer->source.y);
	pixman_region32_intersect_rect(&layer->damage, &layer->damage, box.x, box.y, box.width,
				       box.height);
	pixman_region32_union(damage, damage, &layer->damage);
}

/* The matrix that takes a point of box, from its corner, to the layer's image. */
static bool source_transform(const struct layer *layer, const struct wlr_box *box,
			     pixman_transform_t *transform)
{
	/* Where a unit square's origin, and its two edges, lie in the source's. */
	static const struct {
		int x, y, xx, xy, yx, yy;
	} turns[] = {
		[WL_OUTPUT_TRANSFORM_NORMAL] = { 0, 0, 1, 0, 0, 1 },
		[WL_OUTPUT_TRANSFORM_90] = { 0, 1, 0, 1, -1, 0 },
		[WL_OUTPUT_TRANSFORM_180] = { 1, 1, -1, 0, 0, -1 },
		[WL_OUTPUT_TRANSFORM_270] = { 1, 0, 0, -1, 1, 0 },
		[WL_OUTPUT_TRANSFORM_FLIPPED] = { 1, 0, -1, 0, 0, 1 },
		[WL_OUTPUT_TRANSFORM_FLIPPED_90] = { 0, 0, 0, 1, 1, 0 },
		[WL_OUTPUT_TRANSFORM_FLIPPED_180] = { 0, 1, 1, 0, 0, -1 },
		[WL_OUTPUT_TRANSFORM_FLIPPED_270] = { 1, 1, 0, -1, -1, 0 },
	};
	const struct wlr_fbox *s = &layer->source;
	int t = layer->transform;
	struct pixman_f_transform matrix = { {
		{ turns[t].xx * s->width / box->width, turns[t].xy * s->width / box->height,
		  s->x + turns[t].x * s->width },
		{ turns[t].yx * s->height / box->width, turns[t].yy * s->height / box->height,
		  s->y + turns[t].y * s->height },
		{ 0, 0, 1 },
	} };
	return pixman_transform_from_pixman_f_transform(transform, &matrix);
}

static void draw_layer(pixman_image_t *target, const struct layer *layer, struct wlr_box box)
{
	if (is_unscaled(layer, &box)) {
		pixman_image_composite32(PIXMAN_OP_OVER, layer->image, NULL, target,
					 (int)layer->source.x, (int)layer->source.y, 0, 0, box.x,
					 box.y, box.width, box.height);
		return;
	}
	pixman_transform_t transform;
	if (!source_transform(layer, &box, &transform))
		return;
	pixman_image_set_transform(layer->image, &transform);
	pixman_image_set_filter(layer->image, PIXMAN_FILTER_BILINEAR, NULL, 0);
	pixman_image_set_repeat(layer->image, PIXMAN_REPEAT_PAD);
	pixman_image_composite32(PIXMAN_OP_OVER, layer->image, NULL, target, 0, 0, 0, 0, box.x,
				 box.y, box.width, box.height);
	pixman_image_set_transform(layer->image, NULL);
	pixman_image_set_filter(layer->image, PIXMAN_FILTER_NEAREST, NULL, 0);
	pixman_image_set_repeat(layer->image, PIXMAN_REPEAT_NONE);
}

static void set_image(struct scene *scene, pixman_image_t *image, pixman_region32_t *damage)
{
	if (scene->image)
		pixman_image_unref(scene->image);
	scene->image = image;
	add_box(damage,
		(struct wlr_box){ 0, 0, pixman_image_get_width(image),
				  pixman_image_get_height(image) });
}

static void show_alone(struct scene *scene, const struct layer *layer, pixman_region32_t *damage)
{
	if (scene->image != layer->image || scene->opaque != layer->opaque)
		set_image(scene, pixman_image_ref(layer->image), damage);
	else
		pixman_region32_copy(damage, &layer->damage);
	scene->bounds = layer->place;
	scene->opaque = layer->opaque;
	scene->flattened = false;
}

static struct wlr_box bounds_of(const struct wl_array *layers, bool of_input)
{
	pixman_region32_t all;
	pixman_region32_init(&all);
	const struct layer *layer;
	wl_array_for_each(layer, layers)
		add_box(&all, of_input ? layer->input : layer->place);
	pixman_box32_t box = *pixman_region32_extents(&all);
	pixman_region32_fini(&all);
	return (struct wlr_box){ box.x1, box.y1, box.x2 - box.x1, box.y2 - box.y1 };
}

/* Makes sure that the scene has an image of its own that shows bounds. */
static bool prepare_flat(struct scene *scene, struct wlr_box bounds, int scale,
			 pixman_region32_t *damage)
{
	struct wlr_box all = pixel_box(&bounds, &bounds, scale);
	if (MWS_MAX(MWS_MAX(all.width, all.height), MWS_MAX(bounds.width, bounds.height)) >
		    MWS_MAX_WINDOW_SIDE ||
	    all.width * all.height > MWS_MAX_WINDOW_PIXELS)
		return false;
	if (scene->flattened && wlr_box_equal(&bounds, &scene->bounds) &&
	    all.width == pixman_image_get_width(scene->image) &&
	    all.height == pixman_image_get_height(scene->image))
		return true;
	pixman_image_t *image =
		pixman_image_create_bits_no_clear(PIXMAN_a8r8g8b8, all.width, all.height, NULL, 0);
	if (!image)
		return false;
	set_image(scene, image, damage);
	scene->bounds = bounds;
	scene->flattened = true;
	return true;
}

/* Layers that moved, came, went or changed places damage both where they were and are. */
static void find_damage(const struct scene *scene, struct wl_array *layers, int scale,
			pixman_region32_t *damage)
{
	struct layer *before = scene->layers.data, *now = layers->data;
	size_t before_count = scene->layers.size / sizeof(*before);
	size_t count = layers->size / sizeof(*now);
	for (size_t i = 0; i < MWS_MAX(count, before_count); i++) {
		if (i < count && i < before_count && is_same_layer(&before[i], &now[i])) {
			add_layer_damage(damage, &now[i],
					 pixel_box(&now[i].place, &scene->bounds, scale));
			continue;
		}
		if (i < before_count)
			add_box(damage, pixel_box(&before[i].place, &scene->bounds, scale));
		if (i < count)
			add_box(damage, pixel_box(&now[i].place, &scene->bounds, scale));
	}
}

static bool flatten(struct scene *scene, struct wl_array *layers, int scale,
		    pixman_region32_t *damage)
{
	if (!prepare_flat(scene, bounds_of(layers, false), scale, damage))
		return false;
	struct wlr_box all = pixel_box(&scene->bounds, &scene->bounds, scale);
	pixman_box32_t whole = { 0, 0, all.width, all.height };
	find_damage(scene, layers, scale, damage);
	pixman_region32_intersect_rect(damage, damage, 0, 0, all.width, all.height);

	pixman_region32_t opaque;
	pixman_region32_init(&opaque);
	pixman_image_set_clip_region32(scene->image, damage);
	pixman_image_fill_boxes(PIXMAN_OP_CLEAR, scene->image, &(pixman_color_t){ 0 }, 1, &whole);
	const struct layer *layer;
	wl_array_for_each(layer, layers) {
		struct wlr_box box = pixel_box(&layer->place, &scene->bounds, scale);
		draw_layer(scene->image, layer, box);
		if (layer->opaque)
			add_box(&opaque, box);
	}
	bool was_opaque = scene->opaque;
	scene->opaque = pixman_region32_contains_rectangle(&opaque, &whole) == PIXMAN_REGION_IN;
	if (scene->opaque != was_opaque)
		add_box(damage, all);
	pixman_region32_fini(&opaque);
	return true;
}

bool scene_render(struct scene *scene, struct wlr_surface *root, int scale,
		  pixman_region32_t *damage)
{
	struct wl_array layers;
	wl_array_init(&layers);
	wlr_surface_for_each_surface(root, collect_layer, &layers);
	pixman_region32_clear(damage);

	bool shown = layers.size > 0;
	if (layers.size == sizeof(struct layer) && is_plain(layers.data))
		show_alone(scene, layers.data, damage);
	else if (shown)
		shown = flatten(scene, &layers, scale, damage);
	/* What this pass captured went unseen, so the next must start afresh. */
	if (!shown)
		scene->flattened = false;
	scene->input = bounds_of(&layers, true);
	scene->solid = (struct wlr_box){ 0 };
	const struct layer *layer;
	wl_array_for_each(layer, &layers)
		keep_larger(&scene->solid, layer->opaque ? layer->place : layer->solid);
	release_layers(&scene->layers);
	scene->layers = layers;
	return shown;
}

void scene_show(struct scene *scene, pixman_image_t *image, pixman_region32_t *damage)
{
	if (image != scene->image)
		set_image(scene, pixman_image_ref(image), damage);
	scene->bounds = scene->input = scene->solid =
		(struct wlr_box){ .width = pixman_image_get_width(image),
				  .height = pixman_image_get_height(image) };
	scene->opaque = true;
	scene->flattened = false;
	release_layers(&scene->layers);
	wl_array_init(&scene->layers);
}

struct mws_image scene_get_image(const struct scene *scene)
{
	return (struct mws_image){
		.pixels = pixman_image_get_data(scene->image),
		.width = pixman_image_get_width(scene->image),
		.height = pixman_image_get_height(scene->image),
		.stride = pixman_image_get_stride(scene->image) / sizeof(uint32_t),
	};
}

void scene_init(struct scene *scene)
{
	*scene = (struct scene){ 0 };
	wl_array_init(&scene->layers);
}

void scene_finish(struct scene *scene)
{
	release_layers(&scene->layers);
	if (scene->image)
		pixman_image_unref(scene->image);
}
