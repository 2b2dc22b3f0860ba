#include "compositor/session/seat.h"

#include "compositor/session/pointer.h"
#include <linux/input-event-codes.h>

/* Whether an event ends something, and so must count even if its window has gone meanwhile. */
static bool end_input(struct seat *seat, const struct mws_msg_input_event *event)
{
	switch (event->kind) {
	case MWS_INPUT_KEY_RELEASE:
	case MWS_INPUT_KEY_HELD:
		keyboard_handle_key(&seat->keyboard, event);
		return true;
	case MWS_INPUT_FOCUS_OUT:
		keyboard_focus(&seat->keyboard, NULL);
		return true;
	case MWS_INPUT_LEAVE:
		if (!seat->selection.is_carried)
			pointer_leave(seat->wlr_seat);
		return true;
	default:
		return false;
	}
}

static bool handle_event(struct seat *seat, const struct mws_msg_input_event *event,
			 struct mws_fault *fault)
{
	struct window *window;
	if (!windows_resolve(seat->windows, event->window_id, &window, fault))
		return false;
	if (end_input(seat, event) || !window || window->kind == MWS_WINDOW_CURSOR)
		return true;

	if (window->impl->enter &&
	    (event->kind == MWS_INPUT_FOCUS_IN || event->kind == MWS_INPUT_ENTER))
		window->impl->enter(window, event->kind == MWS_INPUT_FOCUS_IN);
	bool press = event->kind == MWS_INPUT_KEY_PRESS || event->kind == MWS_INPUT_BUTTON_PRESS;
	switch (event->kind) {
	case MWS_INPUT_KEY_PRESS:
		keyboard_handle_key(&seat->keyboard, event);
		if (event->code == KEY_ESC)
			pointer_cancel_drag(seat->wlr_seat);
		break;
	case MWS_INPUT_FOCUS_IN:
		keyboard_focus(&seat->keyboard, window->surface);
		break;
	case MWS_INPUT_ENTER:
	case MWS_INPUT_MOUSE_MOVE:
	case MWS_INPUT_MOUSE_DRAG:
	case MWS_INPUT_BUTTON_PRESS:
	case MWS_INPUT_BUTTON_RELEASE:
	case MWS_INPUT_SCROLL:
		pointer_handle(seat->wlr_seat, window, event);
		break;
	default:
		return mws_refuse(fault, MWS_ERROR_PROTOCOL, "unknown kind of input event %u",
				  event->kind);
	}
	if (press)
		seat->press_serial = event->serial;
	window_note_input(window, press || event->kind == MWS_INPUT_BUTTON_RELEASE);
	return true;
}

bool seat_handle(struct seat *seat, uint32_t seat_id, const struct mws_msg *msg,
		 struct mws_fault *fault)
{
	/* Every message of the input stream starts with its seat. */
	if (msg->input_event.seat_id != seat_id)
		return mws_refuse(fault, MWS_ERROR_SESSION, "no such seat in this session");
	switch (msg->type) {
	case MWS_INPUT_EVENT:
		return handle_event(seat, &msg->input_event, fault);
	case MWS_KEYMAP:
		return keyboard_add_keymap(&seat->keyboard, &msg->keymap, fault);
	case MWS_KEY_REPEAT:
		keyboard_set_repeat(&seat->keyboard, &msg->key_repeat);
		return true;
	case MWS_MODIFIERS:
		keyboard_set_modifiers(&seat->keyboard, &msg->modifiers);
		return true;
	default:
		return mws_msg_unsupported(msg, fault);
	}
}

void seat_reset(struct seat *seat)
{
	keyboard_reset(&seat->keyboard);
	pointer_reset(seat->wlr_seat);
	seat->press_serial = 0;
}

bool seat_init(struct seat *seat, struct wl_display *display, struct windows *windows)
{
	*seat = (struct seat){ .wlr_seat = wlr_seat_create(display, "seat0"), .windows = windows };
	if (!seat->wlr_seat)
		return false;
	wlr_seat_set_capabilities(seat->wlr_seat,
				  WL_SEAT_CAPABILITY_KEYBOARD | WL_SEAT_CAPABILITY_POINTER);
	return keyboard_init(&seat->keyboard, seat->wlr_seat, wl_display_get_event_loop(display)) &&
		cursor_init(&seat->cursor, seat->wlr_seat, windows) &&
		selection_init(&seat->selection, seat->wlr_seat);
}

void seat_finish(struct seat *seat)
{
	selection_finish(&seat->selection);
	cursor_finish(&seat->cursor);
	keyboard_finish(&seat->keyboard);
}
