/* A tree of surfaces, flattened into one picture. */
#pragma once

#include "protocol/codec/image.h"
#include <pixman.h>
#include <wayland-util.h>
#include <wlr/util/box.h>

struct wlr_surface;

struct scene {
	/* Null until something is drawn. A lone surface's copy serves as it is. */
	pixman_image_t *image;
	/* What the image shows, in the root surface's coordinates. */
	struct wlr_box bounds;
	struct wlr_box input; /* around all that takes the pointer, likewise */
	struct wlr_box solid; /* the largest box that the program calls opaque, likewise */
	bool opaque;

	bool flattened;
	struct wl_array layers;
};

void scene_init(struct scene *scene);
void scene_finish(struct scene *scene);

/*
 * Takes in what the tree has committed, and sets damage to what changed in the image. scale, in
 * 120ths, is that of a flattened picture. False if there is nothing to show, or too much.
 */
bool scene_render(struct scene *scene, struct wlr_surface *root, int scale,
		  pixman_region32_t *damage);

/* Shows an opaque image in place of a tree. If it is another than before, all is damage. */
void scene_show(struct scene *scene, pixman_image_t *image, pixman_region32_t *damage);

struct mws_image scene_get_image(const struct scene *scene);
