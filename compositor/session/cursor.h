/* What the pointer looks like. The terminal draws it: by name, or from a window of its own. */
#pragma once

#include "compositor/session/window.h"

struct wlr_seat;

struct cursor {
	/* As in MWS_CURSOR. */
	uint32_t window_id;
	uint8_t shape;
	struct {
		struct wl_signal change;
	} events;

	struct window window; /* its id is 0 unless a program's surface is the cursor */
	struct wlr_seat *wlr_seat;
	struct windows *windows;
	int32_t hot_x, hot_y;
	struct wl_listener request_surface;
	struct wl_listener request_shape;
	struct wl_listener focus_change;
	struct wl_listener surface_commit;
	struct wl_listener surface_destroy;
};

bool cursor_init(struct cursor *cursor, struct wlr_seat *wlr_seat, struct windows *windows);
void cursor_finish(struct cursor *cursor);
