/* A wl_surface that shows one window's picture, redrawing only what has changed. */
#pragma once

#include "client/lib/windows.h"
#include "client/mwsc/display/wayland/globals.h"

/* The third is made only if the compositor holds on to both others. */
#define SURFACE_BUFFERS 3

struct surface_buffer {
	struct wl_buffer *wl_buffer; /* null if this slot is empty */
	struct mws_image image;
	bool opaque, busy;
	pixman_region32_t stale;
};

/* It is the user data of its wl_surface. */
struct surface {
	struct mws_window *window;
	struct wl_surface *wl_surface;
	struct mws_msg_draw_shape shape; /* as last drawn */
	bool mapped, dimmed, stretched;
	bool dirty; /* there is news to commit */

	const struct globals *globals;
	struct wp_viewport *viewport;
	struct surface_buffer buffers[SURFACE_BUFFERS];
	pixman_region32_t damage;
};

void surface_init(struct surface *surface, const struct globals *globals,
		  struct mws_window *window);
void surface_finish(struct surface *surface);

void surface_add_damage(struct surface *surface, const pixman_region32_t *damage);
/* Shows the present picture at another logical size, until the next is drawn. */
void surface_stretch(struct surface *surface, int width, int height);
void surface_set_dimmed(struct surface *surface, bool dimmed);

enum surface_result {
	SURFACE_DRAWN, /* for the caller to commit */
	SURFACE_BUSY, /* try again once the compositor has released a buffer */
	SURFACE_FAILED,
};

enum surface_result surface_draw(struct surface *surface, const struct mws_picture *picture,
				 struct mws_error *error);
