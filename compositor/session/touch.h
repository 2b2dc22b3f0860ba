/* The seat's touch screen. For a program that takes no touch, one finger works the pointer. */
#pragma once

#include "compositor/session/window.h"

struct touch {
	struct wlr_seat *wlr_seat;
	/* Whether a finger is working the pointer, and which. */
	bool is_pointer;
	uint32_t pointer_id;
};

/* Any of touch's events. window is null if it has gone. */
bool touch_handle(struct touch *touch, const struct window *window,
		  const struct mws_msg_input_event *event, struct mws_fault *fault);
/* Takes every finger off, in a way that programs do not act on. */
void touch_cancel(struct touch *touch);
