/* Numbers input events for the session, and remembers which local event each press was. */
#pragma once

#include "client/mwsc/display/backend.h"

/* More than a user makes within a round trip. */
#define INPUT_PRESSES_KEPT 32

/* A wl_serial is the Wayland compositor's name for an event. Other desktops give their own. */
struct input {
	struct display *display;
	uint32_t serial;
	struct {
		uint32_t serial, wl_serial;
	} presses[INPUT_PRESSES_KEPT];
	size_t press_count;
	int key_releases; /* since the last press, if that was a key's; else -1 */
	/* The last key, button or focus, and when it came: what may have made a program copy. */
	uint32_t last_wl_serial;
	int64_t last_us;
	/* The user has taken the pointer back from a program, until the next click. */
	bool pointer_freed;
};

/* Counts an event, and returns its serial. wl_serial is 0 if it can cause nothing. */
uint32_t input_count(struct input *input, bool press, uint32_t wl_serial);
/* Fills in the seat and the serial. An event for no window is dropped. */
void input_send(struct input *input, struct mws_msg_input_event event, uint32_t wl_serial);
/* Any other message of the input stream. Fills in the seat. */
void input_tell(const struct input *input, struct mws_msg msg);
/* The desktop's serial for a recent press that the session names. */
bool input_find_press(const struct input *input, uint32_t serial, uint32_t *wl_serial);
