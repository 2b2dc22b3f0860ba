/* The clipboard, the primary selection and drags, among the session's own programs. */
#pragma once

#include <wayland-server-core.h>

struct wlr_seat;

struct selection {
	struct wlr_seat *wlr_seat;
	struct wl_listener request_clipboard;
	struct wl_listener request_primary;
	struct wl_listener request_drag;
};

bool selection_init(struct selection *selection, struct wlr_seat *wlr_seat);
void selection_finish(struct selection *selection);
