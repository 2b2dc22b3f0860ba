/* The one window of a program of ours, and the connection to its compositor. */
#pragma once

#include "protocol/util/log.h"
#include "toolkit/monitors.h"
#include <wayland-client.h>

struct window_listener {
	/* cr is in logical units, and holds the last picture unless fresh. Returns the damage. */
	struct box (*draw)(void *data, cairo_t *cr, int width, int height, bool fresh);
	void (*close)(void *data);
	/* If set, a window across several monitors gives draw the first, and this each other. */
	void (*draw_aside)(cairo_t *cr, double width, double height);
};

struct window {
	struct wl_display *display;
	struct wl_seat *seat;
	struct wp_cursor_shape_manager_v1 *cursor_shapes; /* mws-session has it; others may not */
	struct xdg_toplevel *toplevel; /* null while hidden */
	bool has_frame, fullscreen, activated;
	bool lost_activation; /* for the caller to clear */
	bool stale; /* set it to have the window drawn again */
	bool is_abroad; /* set it if the compositor is not mws-session */

	struct wl_compositor *compositor;
	struct wl_shm *shm;
	struct xdg_wm_base *wm_base;
	struct wp_viewporter *viewporter;
	struct wp_fractional_scale_manager_v1 *scales;
	struct zxdg_decoration_manager_v1 *decorations;
	struct monitors monitors;
	struct wl_surface *surface;
	struct xdg_surface *xdg_surface;
	struct zxdg_toplevel_decoration_v1 *decoration;
	struct wp_fractional_scale_v1 *fractional_scale;
	struct wl_callback *frame;
	const char *app_id;
	struct wp_viewport *viewport;
	int width, height, scale; /* the last in 120ths */
	bool configured, reconfigured;
	/* One buffer is enough: mws-session copies it and gives it back. Others may keep it. */
	struct wl_buffer *buffer;
	cairo_surface_t *image;
	bool buffer_busy;
	const struct window_listener *listener;
	void *data;
};

/* display may be null. The window starts shown, and lasts as long as the process. */
bool window_init(struct window *window, struct wl_display *display, const char *app_id, int width,
		 int height, const struct window_listener *listener, void *data,
		 struct mws_error *error);
/* A window that is shown again is a new one to the compositor, and so comes to the front. */
void window_set_shown(struct window *window, bool shown);
/* Draws, if there is need and the compositor is ready. */
bool window_update(struct window *window, struct mws_error *error);
