/*
 * Lets a drag out of an X11 window, which wlroots does not. An unseen window lies just beneath the
 * one that the pointer is in. It takes the drop as soon as the drag reaches it, and goes on with a
 * Wayland drag of a copy of the data. Within its own window, a drag stays the program's affair.
 */
#pragma once

#include <stdbool.h>
#include <wayland-util.h>
#include <xcb/xcb.h>

struct wlr_seat;

struct x11_catcher {
	xcb_connection_t *connection;
	struct wlr_seat *wlr_seat;
	xcb_window_t window;
	struct {
		xcb_atom_t enter, position, status, drop, finished, selection, type_list, copy,
			incr;
	} atoms;

	/* The drag that is being caught. */
	xcb_window_t dragger;
	xcb_timestamp_t time;
	struct wl_array targets; /* xcb_atom_t, yet to be fetched */
	bool wanted, released;
	struct x11_cargo *cargo;
};

/* For each Xwayland that starts. */
void x11_catcher_init(struct x11_catcher *catcher, xcb_connection_t *connection,
		      struct wlr_seat *wlr_seat);
/* A zeroed one may be finished too. */
void x11_catcher_finish(struct x11_catcher *catcher);

void x11_catcher_lie_beneath(const struct x11_catcher *catcher, xcb_window_t window);
/* True if the event was the catcher's. */
bool x11_catcher_handle(struct x11_catcher *catcher, const xcb_generic_event_t *event);
