/* Numbers input events for the session, and remembers which local event each press was. */
#pragma once

#include "client/mwsc/display/backend.h"
#include <wayland-client.h>

/* More than a user makes within a round trip. */
#define INPUT_PRESSES_KEPT 32

struct input {
	struct display *display;
	uint32_t serial;
	struct {
		uint32_t serial, wl_serial;
	} presses[INPUT_PRESSES_KEPT];
	size_t press_count;
	/* The last key, button or focus, and when it came: what may have made a program copy. */
	uint32_t last_wl_serial;
	int64_t last_us;
};

/* Fills in the seat and the serial. An event for no window is dropped. */
void input_send(struct input *input, struct mws_msg_input_event event, uint32_t wl_serial);
/* The compositor's serial for a recent press that the session names. */
bool input_find_press(const struct input *input, uint32_t serial, uint32_t *wl_serial);
/* 0 for a surface that we have destroyed meanwhile. */
uint32_t input_window_id(struct wl_surface *wl_surface);
