/* Forwards swipes, pinches and holds on a touchpad. */
#pragma once

#include "client/mwsc/display/wayland/globals.h"
#include "client/mwsc/display/wayland/input.h"

struct gestures {
	struct input *input;
	struct zwp_pointer_gesture_swipe_v1 *swipe;
	struct zwp_pointer_gesture_pinch_v1 *pinch;
	struct zwp_pointer_gesture_hold_v1 *hold;
	struct mws_msg_gesture begun; /* its window is 0 between gestures */
};

void gestures_init(struct gestures *gestures, struct input *input, const struct globals *globals,
		   struct wl_pointer *wl_pointer);
void gestures_finish(struct gestures *gestures);
