/* Forwards the user's mouse or touchpad, and knows whether a program wants to hold it. */
#pragma once

#include "client/mwsc/display/input.h"
#include <wayland-util.h>

struct pointer {
	struct input *input;
	uint32_t window_id; /* under the pointer, or 0 */
	wl_fixed_t x, y;
	uint32_t buttons; /* bit 0 is BTN_LEFT */
	uint32_t time_ms;
	struct mws_msg_pointer_lock wish; /* the session's last */
};

/* Tells a new attachment where it is, and forgets the last one's wish. */
void pointer_announce(struct pointer *pointer);

void pointer_enter(struct pointer *pointer, uint32_t window_id, wl_fixed_t x, wl_fixed_t y);
void pointer_leave(struct pointer *pointer);
void pointer_move(struct pointer *pointer, wl_fixed_t x, wl_fixed_t y, uint32_t time_ms);
/* button is evdev's. */
void pointer_button(struct pointer *pointer, uint32_t button, bool down, uint32_t time_ms,
		    uint32_t wl_serial);
/* Fills in the window. */
void pointer_send_relative(struct pointer *pointer, struct mws_msg_relative_motion motion);

/* The wish, unless the user has overruled it or the host is not answering. */
struct mws_msg_pointer_lock pointer_get_lock(const struct pointer *pointer);
/* The desktop now holds the pointer as lock asks, or has let it go. */
void pointer_report_lock(struct pointer *pointer, const struct mws_msg_pointer_lock *lock,
			 bool held);
