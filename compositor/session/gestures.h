/* Touchpad gestures, which go to the surface under the pointer. */
#pragma once

#include "protocol/wire/message.h"
#include <wlr/types/wlr_pointer_gestures_v1.h>

struct gestures {
	struct wlr_seat *wlr_seat;
	struct wlr_pointer_gestures_v1 *manager;
	bool under_way;
	struct mws_msg_gesture last;
};

bool gestures_init(struct gestures *gestures, struct wlr_seat *wlr_seat);
void gestures_handle(struct gestures *gestures, const struct mws_msg_gesture *gesture);
/* Call before the pointer leaves, or the program would never hear the end. */
void gestures_cancel(struct gestures *gestures);
