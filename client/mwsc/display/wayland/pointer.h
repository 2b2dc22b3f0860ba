/* Forwards the user's mouse or touchpad. */
#pragma once

#include "client/mwsc/display/wayland/cursor.h"
#include "client/mwsc/display/wayland/input.h"

struct pointer {
	struct input *input;
	struct cursor *cursor;
	struct wl_pointer *wl_pointer;
	uint32_t window_id; /* under the pointer, or 0 */
	wl_fixed_t x, y;
	uint32_t buttons; /* bit 0 is BTN_LEFT */
	uint32_t time_ms;
	/* Gathered until the compositor ends its frame. */
	struct mws_msg_input_event scroll;
};

/* Owns wl_pointer. */
void pointer_init(struct pointer *pointer, struct input *input, struct cursor *cursor,
		  struct wl_pointer *wl_pointer);
/* Tells a new attachment where it is. */
void pointer_announce(struct pointer *pointer);
/* Does nothing to a zeroed pointer, which is how it leaves it. */
void pointer_finish(struct pointer *pointer);
