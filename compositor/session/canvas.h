/* A tree of surfaces, flattened into one picture. */
#pragma once

#include "protocol/codec/image.h"
#include <pixman.h>
#include <wayland-util.h>
#include <wlr/util/box.h>

struct wlr_surface;

struct canvas {
	/* Null until something is drawn. A lone surface's copy serves as it is. */
	pixman_image_t *image;
	/* What the image shows, in the root surface's coordinates. */
	struct wlr_box bounds;
	bool opaque;

	bool flattened;
	struct wl_array layers;
};

void canvas_init(struct canvas *canvas);
void canvas_finish(struct canvas *canvas);

/*
 * Takes in what the tree has committed, and sets damage to what changed in the image. scale, in
 * 120ths, is that of a flattened picture. False if there is nothing to show, or too much.
 */
bool canvas_render(struct canvas *canvas, struct wlr_surface *root, int scale,
		   pixman_region32_t *damage);

struct mws_image canvas_get_image(const struct canvas *canvas);
