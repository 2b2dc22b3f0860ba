/*
 * Our own copy of each wl_surface's pixels. A program's buffer is read only here, on the
 * compositor's thread, where wlroots guards against its memory having shrunk.
 */
#pragma once

#include <pixman.h>
#include <wayland-server-core.h>

struct wlr_surface;
struct wlr_compositor;

struct surfaces {
	struct {
		/* A surface was committed or unmapped; carries the root of its tree. */
		struct wl_signal change;
		/* The GPU has failed, so programs' buffers should be made anew. */
		struct wl_signal revoke;
	} events;

	struct gpu *gpu; /* null if there is none; set it before any program starts */

	struct wlr_compositor *compositor;
	struct wl_listener new_surface;
	int64_t pixels; /* in all the copies */
};

/* Offers wl_compositor, wl_subcompositor, wl_shm and wp_viewporter. */
bool surfaces_init(struct surfaces *surfaces, struct wl_display *display);
void surfaces_finish(struct surfaces *surfaces);

/*
 * Brings the copy up to date and releases the program's buffer. Sets damage to what changed, in
 * the buffer's coordinates. A new size or format gives a new image, and leaves the old one as it
 * was. Returns null if there is nothing to show.
 */
pixman_image_t *surface_capture(struct wlr_surface *wlr_surface, pixman_region32_t *damage);
