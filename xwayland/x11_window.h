/*
 * An X11 window. A managed one is a top-level; an override-redirect one, such as a menu or a
 * tooltip, is a popup of the top-level or the menu that it most likely belongs to.
 *
 * X11's screen is a fiction here: a window's place on it says nothing of where the terminal shows
 * it. Only the offsets between a top-level and its popups are kept true.
 */
#pragma once

#include "compositor/session/seat.h"
#include "xwayland/catcher.h"

struct wlr_xwayland_surface;

struct x11_desktop {
	struct windows *windows;
	const struct seat *seat;
	/* The window manager's, and atoms of the Xwayland that is running. */
	xcb_connection_t *connection;
	xcb_atom_t icon_atom, ping_atom;
	struct x11_catcher catcher;
	struct x11_window *raised;
	uint32_t focus_id; /* the window that we last gave the keyboard */
	struct wl_list toplevels; /* the one that the user turned to last comes first */
};

/* It frees itself with x11. */
void x11_window_create(struct wlr_xwayland_surface *x11, struct x11_desktop *desktop);
