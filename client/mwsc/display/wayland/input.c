#include "client/mwsc/display/wayland/input.h"

#include "client/mwsc/display/wayland/surface.h"

void input_send(struct input *input, struct mws_msg_input_event event, uint32_t wl_serial)
{
	if (!event.window_id)
		return;
	event.seat_id = input->display->seat_id;
	event.serial = ++input->serial;
	if (event.kind == MWS_INPUT_KEY_PRESS || event.kind == MWS_INPUT_BUTTON_PRESS) {
		size_t slot = input->press_count++ % INPUT_PRESSES_KEPT;
		input->presses[slot].serial = event.serial;
		input->presses[slot].wl_serial = wl_serial;
	}
	if (wl_serial && event.kind != MWS_INPUT_ENTER && event.kind != MWS_INPUT_LEAVE &&
	    event.kind != MWS_INPUT_FOCUS_OUT) {
		input->last_wl_serial = wl_serial;
		input->last_us = mws_now_us();
	}
	display_send(input->display,
		     &(struct mws_msg){ .type = MWS_INPUT_EVENT, .input_event = event });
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

uint32_t input_window_id(struct wl_surface *wl_surface)
{
	const struct surface *surface = wl_surface && globals_is_ours(wl_surface)
		? wl_surface_get_user_data(wl_surface)
		: NULL;
	return surface ? surface->window->id : 0;
}
