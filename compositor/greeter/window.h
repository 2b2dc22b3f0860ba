/* The one window of mwsdm or of mws-tray, and the connection to its compositor. */
#pragma once

#include "compositor/greeter/paint.h"
#include "protocol/util/log.h"
#include <wayland-client.h>

struct window_listener {
	/* cr is in logical units, and holds the last picture unless fresh. Returns the damage. */
	struct box (*draw)(void *data, cairo_t *cr, int width, int height, bool fresh);
	void (*close)(void *data);
};

struct window {
	struct wl_display *display;
	struct wl_seat *seat;
	struct wp_cursor_shape_manager_v1 *cursor_shapes;
	struct xdg_toplevel *toplevel;
	bool has_frame, fullscreen;
	bool stale; /* set it to have the window drawn again */

	struct wl_compositor *compositor;
	struct wl_shm *shm;
	struct xdg_wm_base *wm_base;
	struct wp_viewporter *viewporter;
	struct wp_fractional_scale_manager_v1 *scales;
	struct zxdg_decoration_manager_v1 *decorations;
	struct wl_surface *surface;
	struct wp_viewport *viewport;
	int width, height, scale; /* the last in 120ths */
	bool configured, reconfigured, frame_pending;
	/* One buffer is enough: mws-session copies it and gives it back. */
	struct wl_buffer *buffer;
	cairo_surface_t *image;
	bool buffer_busy;
	const struct window_listener *listener;
	void *data;
};

/* display leads to mws-session, or is null. The window lasts as long as the process. */
bool window_init(struct window *window, struct wl_display *display, const char *app_id, int width,
		 int height, const struct window_listener *listener, void *data,
		 struct mws_error *error);
/* Draws, if there is need and the compositor is ready. */
bool window_update(struct window *window, struct mws_error *error);
