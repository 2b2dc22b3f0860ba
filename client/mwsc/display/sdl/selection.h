/*
 * Moves data between X11's selections and pipes, a piece at a time. SDL's own clipboard would have
 * us wait for the other program, or have the data at hand before anybody pastes.
 */
#pragma once

#include <stdbool.h>
#include <wayland-server-core.h>
#include <xcb/xcb.h>

struct selections {
	xcb_connection_t *xcb;
	xcb_window_t root;
	xcb_atom_t incr;
	struct wl_event_loop *loop;
	struct wl_list transfers; /* oldest first */
};

void selections_finish(struct selections *selections);

/* A window that is never shown, and that hears of changes to its properties. */
xcb_window_t selections_create_window(const struct selections *selections);
/* Has a selection's owner convert it to target, and writes that to fd, which it owns. */
void selections_read(struct selections *selections, xcb_atom_t selection, xcb_atom_t target,
		     int fd);
/* Answers a request with what it reads from fd, which it owns. */
void selections_write(struct selections *selections, const xcb_selection_request_event_t *request,
		      int fd);
/* Ends a request: its property is ready, or with XCB_NONE it is refused. */
void selections_answer(const struct selections *selections,
		       const xcb_selection_request_event_t *request, xcb_atom_t property);
/* Ignores an event that is not for a transfer. */
void selections_handle(struct selections *selections, const xcb_generic_event_t *event);
