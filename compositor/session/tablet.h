/* The terminal's pens, on one tablet. For a program that takes no pen, they work the pointer. */
#pragma once

#include "compositor/session/cursor.h"
#include <wlr/types/wlr_tablet_tool.h>
#include <wlr/types/wlr_tablet_v2.h>

struct tablet {
	struct wlr_seat *wlr_seat;
	struct cursor *cursor;
	struct wlr_tablet_manager_v2 *manager;
	/* Once plugged in, the tablet and its tools stay: programs bind settings to them. */
	struct wlr_tablet device;
	struct wlr_tablet_v2_tablet *wlr_tablet;

	struct tool {
		struct tablet *tablet;
		struct mws_msg_pen_tool description;
		struct wlr_tablet_tool device;
		struct wlr_tablet_v2_tablet_tool *wlr_tool; /* null if this number is free */
		uint16_t buttons; /* as the program knows them */
		bool is_pointer;
		struct wl_event_source *frame_due;
		struct wl_listener set_cursor;
	} tools[MWS_MAX_PEN_TOOLS];
};

bool tablet_init(struct tablet *tablet, struct wlr_seat *wlr_seat, struct cursor *cursor);
void tablet_finish(struct tablet *tablet);

bool tablet_plug_in(struct tablet *tablet);
bool tablet_add_tool(struct tablet *tablet, const struct mws_msg_pen_tool *description,
		     struct mws_fault *fault);
/* window is null if it has gone. */
bool tablet_handle(struct tablet *tablet, const struct window *window,
		   const struct mws_msg_pen *pen, struct mws_fault *fault);
/* The terminal is gone: every tool lifts, and leaves. */
void tablet_reset(struct tablet *tablet);
