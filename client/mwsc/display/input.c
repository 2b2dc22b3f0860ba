#include "client/mwsc/display/input.h"

uint32_t input_count(struct input *input, bool press, uint32_t wl_serial)
{
	input->serial++;
	if (press) {
		size_t slot = input->press_count++ % INPUT_PRESSES_KEPT;
		input->presses[slot].serial = input->serial;
		input->presses[slot].wl_serial = wl_serial;
		input->key_releases = -1;
	}
	if (wl_serial) {
		input->last_wl_serial = wl_serial;
		input->last_us = mws_now_us();
	}
	return input->serial;
}

void input_tell(const struct input *input, struct mws_msg msg)
{
	/* Each starts with its seat. */
	msg.input_event.seat_id = input->display->seat_id;
	display_send(input->display, &msg);
}

/*
 * Mutter forgets a key press at the second release after it, as with Alt+F, which is before the
 * menu that it opened can reach us. It takes the last release in its place.
 */
static void note_key(struct input *input, bool press, uint32_t wl_serial)
{
	if (press)
		input->key_releases = 0;
	else if (input->key_releases >= 0)
		input->key_releases++;
	if (input->key_releases > 1 && input->press_count && wl_serial)
		input->presses[(input->press_count - 1) % INPUT_PRESSES_KEPT].wl_serial = wl_serial;
}

void input_send(struct input *input, struct mws_msg_input_event event, uint32_t wl_serial)
{
	if (!event.window_id)
		return;
	bool press = event.kind == MWS_INPUT_KEY_PRESS || event.kind == MWS_INPUT_BUTTON_PRESS ||
		event.kind == MWS_INPUT_TOUCH_DOWN;
	event.serial = input_count(input, press, wl_serial);
	if (event.kind == MWS_INPUT_KEY_PRESS || event.kind == MWS_INPUT_KEY_RELEASE)
		note_key(input, press, wl_serial);
	input_tell(input, (struct mws_msg){ .type = MWS_INPUT_EVENT, .input_event = event });
}

bool input_find_press(const struct input *input, uint32_t serial, uint32_t *wl_serial)
{
	for (size_t i = 0; serial && i < INPUT_PRESSES_KEPT; i++) {
		if (input->presses[i].serial == serial) {
			*wl_serial = input->presses[i].wl_serial;
			return true;
		}
	}
	return false;
}
