/* Between a point of a flattened window, as the terminal has it, and one of its surfaces. */
#pragma once

#include "compositor/session/window.h"

struct spot {
	struct wlr_surface *surface; /* null if there is none */
	double x, y;
};

/* The surface that takes input at a point, which is 24.8 fixed point. */
struct spot spot_at(const struct window *window, wl_fixed_t x, wl_fixed_t y);
/* The same point as a given surface sees it. Gives none if that is not part of the window. */
struct spot spot_on(const struct window *window, const struct wlr_surface *surface, wl_fixed_t x,
		    wl_fixed_t y);
/* The other way: a box of one of the window's surfaces, as the terminal would name it. */
struct wlr_box spot_box_to_window(const struct window *window, const struct wlr_surface *surface,
				  struct wlr_box box);
