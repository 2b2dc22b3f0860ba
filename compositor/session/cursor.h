/* The look of the pointer, or of the pen. The terminal draws it: by name, or from a window. */
#pragma once

#include "compositor/session/window.h"
#include <wlr/types/wlr_cursor_shape_v1.h>
#include <wlr/types/wlr_seat.h>

struct cursor {
	/* As in MWS_CURSOR. */
	uint32_t window_id;
	uint8_t shape, device;
	struct wl_signal *news;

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

/* It emits each MWS_CURSOR on news. */
void cursor_init(struct cursor *cursor, enum MwsCursorDevice device, struct wlr_seat *wlr_seat,
		 struct wlr_cursor_shape_manager_v1 *shapes, struct windows *windows,
		 struct wl_signal *news);
void cursor_finish(struct cursor *cursor);

void cursor_tell(const struct cursor *cursor);
/* A null surface hides it. */
void cursor_set_surface(struct cursor *cursor, struct wlr_surface *surface, int32_t hot_x,
			int32_t hot_y);
/* Back to the arrow. */
void cursor_reset(struct cursor *cursor);
/* Whether a program may choose this tool's look. */
bool cursor_is_pen_over(const struct wlr_tablet_v2_tablet_tool *tool,
			const struct wlr_seat_client *client);
