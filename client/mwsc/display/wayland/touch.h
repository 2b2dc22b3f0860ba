/* Forwards the user's touch screen. */
#pragma once

#include "client/mwsc/display/wayland/input.h"

struct touch {
	struct input *input;
	struct wl_touch *wl_touch;
	/* Its place here is the number by which the session knows a finger. */
	struct finger {
		int32_t id;
		uint32_t window_id; /* 0 if this place is free */
	} fingers[MWS_MAX_FINGERS];
	struct mws_msg_input_event last;
};

/* Owns wl_touch. */
void touch_init(struct touch *touch, struct input *input, struct wl_touch *wl_touch);
/* Does nothing to a zeroed touch, which is how it leaves it. */
void touch_finish(struct touch *touch);
