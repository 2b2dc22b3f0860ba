/* Forwards the pens of the user's tablets. Their pads' buttons stay with the desktop. */
#pragma once

#include "client/mwsc/display/wayland/cursor.h"
#include "client/mwsc/display/wayland/input.h"

struct tablet {
	struct input *input;
	struct cursor *cursor;
	struct zwp_tablet_seat_v2 *zwp; /* null if the compositor has none */
	bool plugged_in; /* there is a tablet, or has been */
	struct wl_list devices;

	/* Its place here is the number by which the session knows a tool. */
	struct tool {
		struct tablet *tablet;
		struct zwp_tablet_tool_v2 *zwp; /* null if this place is free */
		struct mws_msg_pen_tool description;
		/* Gathered until the compositor ends its frame. */
		struct mws_msg_pen state;
		uint32_t wl_serial;
		bool pressed;
	} tools[MWS_MAX_PEN_TOOLS];
};

void tablet_init(struct tablet *tablet, struct input *input, struct cursor *cursor,
		 struct wl_seat *wl_seat);
/* These do nothing to a zeroed tablet, which is how finish leaves it. */
void tablet_finish(struct tablet *tablet);
void tablet_announce(const struct tablet *tablet);
