/* Feeds the pointer from a wl_pointer: its motion, scrolling, gestures and lock. */
#pragma once

#include "client/mwsc/display/pointer.h"
#include "client/mwsc/display/wayland/cursor.h"
#include "client/mwsc/display/wayland/gestures.h"
#include "client/mwsc/display/wayland/lock.h"

struct mouse {
	struct pointer *pointer;
	struct cursor *cursor;
	struct wl_pointer *wl_pointer;
	struct zwp_relative_pointer_v1 *relative_pointer;
	struct gestures gestures;
	struct lock lock;
	/* Gathered until the compositor ends its frame. */
	struct mws_msg_input_event scroll;
	struct mws_msg_relative_motion motion;
	bool has_motion;
};

/* Owns wl_pointer. */
void mouse_init(struct mouse *mouse, struct pointer *pointer, struct cursor *cursor,
		struct wl_pointer *wl_pointer);
/* Does nothing to a zeroed mouse, which is how it leaves it. */
void mouse_finish(struct mouse *mouse);
/* Sends any relative motion that is waiting for its frame. */
void mouse_flush(struct mouse *mouse);
