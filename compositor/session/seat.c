#include "compositor/session/seat.h"

#include "compositor/session/pointer.h"
#include <linux/input-event-codes.h>

#define FIXED_CAPABILITIES (WL_SEAT_CAPABILITY_KEYBOARD | WL_SEAT_CAPABILITY_POINTER)

/* Gives null for a window that has gone, or that takes no input. */
static bool resolve(const struct seat *seat, uint32_t id, struct window **window,
		    struct mws_fault *fault)
{
	if (!windows_resolve(seat->windows, id, window, fault))
		return false;
	if (*window && (*window)->kind == MWS_WINDOW_CURSOR)
		*window = NULL;
	return true;
}

static void note_enter(struct window *window, bool keyboard)
{
	if (window->impl->enter)
		window->impl->enter(window, keyboard);
}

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
		gestures_cancel(&seat->gestures);
		if (!seat->selection.is_carried)
			pointer_leave(seat->wlr_seat);
		return true;
	case MWS_INPUT_METHOD_OUT:
		text_input_focus(&seat->text_input, NULL);
		return true;
	case MWS_INPUT_UNLOCKED:
		lock_set_held(&seat->lock, 0, MWS_POINTER_FREE);
		return true;
	default:
		return false;
	}
}

static bool is_touch(uint8_t kind)
{
	return (kind >= MWS_INPUT_TOUCH_DOWN && kind <= MWS_INPUT_TOUCH_UP) ||
		kind == MWS_INPUT_TOUCH_FRAME || kind == MWS_INPUT_TOUCH_CANCEL;
}

static bool handle_touch(struct seat *seat, struct window *window,
			 const struct mws_msg_input_event *event, struct mws_fault *fault)
{
	bool down = event->kind == MWS_INPUT_TOUCH_DOWN;
	if (window && down) {
		note_enter(window, false);
		seat->press_serial = event->serial;
	}
	if (window)
		window_note_input(window, down || event->kind == MWS_INPUT_TOUCH_UP);
	return touch_handle(&seat->touch, window, event, fault);
}

/* The terminal learns that a menu has closed a round trip later, and the user types on. */
static struct window *focus_beneath_menu(struct seat *seat)
{
	struct window *window;
	wl_list_for_each_reverse(window, &seat->windows->list, link) {
		if (window->stream != seat->menu_stream ||
		    (window->parent && !window->description.popup_place.input_serial))
			continue;
		if (seat->wlr_seat->keyboard_state.focused_surface != window->surface)
			keyboard_focus(&seat->keyboard, window->surface);
		return window;
	}
	return NULL;
}

static bool handle_event(struct seat *seat, const struct mws_msg_input_event *event,
			 struct mws_fault *fault)
{
	struct window *window;
	if (!resolve(seat, event->window_id, &window, fault))
		return false;
	if (is_touch(event->kind))
		return handle_touch(seat, window, event, fault);
	if (!window && event->kind == MWS_INPUT_KEY_PRESS)
		window = focus_beneath_menu(seat);
	if (window && window->impl->input)
		window->impl->input(window, event);
	if (end_input(seat, event) || !window)
		return true;

	if (event->kind == MWS_INPUT_FOCUS_IN || event->kind == MWS_INPUT_ENTER)
		note_enter(window, event->kind == MWS_INPUT_FOCUS_IN);
	bool press = event->kind == MWS_INPUT_KEY_PRESS || event->kind == MWS_INPUT_BUTTON_PRESS;
	switch (event->kind) {
	case MWS_INPUT_KEY_PRESS:
		keyboard_handle_key(&seat->keyboard, event);
		if (event->code == KEY_ESC)
			pointer_cancel_drag(seat->wlr_seat);
		break;
	case MWS_INPUT_FOCUS_IN:
		keyboard_focus(&seat->keyboard, window->surface);
		seat->menu_stream = window->parent ? window->stream : 0;
		break;
	case MWS_INPUT_METHOD_IN:
		text_input_focus(&seat->text_input, window->impl->input ? NULL : window);
		break;
	case MWS_INPUT_LOCKED:
		lock_set_held(&seat->lock, window->id, event->code);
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

static bool handle_pen(struct seat *seat, struct window *window, const struct mws_msg_pen *pen,
		       struct mws_fault *fault)
{
	const struct tool *tool = &seat->tablet.tools[pen->tool];
	if (window && pen->buttons & ~tool->buttons) {
		note_enter(window, false);
		seat->press_serial = pen->serial;
	}
	if (window)
		window_note_input(window, pen->buttons != tool->buttons);
	return tablet_handle(&seat->tablet, window, pen, fault);
}

/* Each of these names a window after its seat. */
static bool handle_aimed(struct seat *seat, const struct mws_msg *msg, struct mws_fault *fault)
{
	struct window *window;
	if (!resolve(seat, msg->input_event.window_id, &window, fault))
		return false;
	if (msg->type == MWS_PEN)
		return handle_pen(seat, window, &msg->pen, fault);
	if (msg->type == MWS_GESTURE)
		gestures_handle(&seat->gestures, &msg->gesture);
	else if (msg->type == MWS_TEXT_EDIT)
		text_input_edit(&seat->text_input, &msg->text_edit);
	else
		lock_handle_motion(&seat->lock, &msg->relative_motion);
	if (window)
		window_note_input(window, msg->type == MWS_TEXT_EDIT);
	return true;
}

/* Toolkits change their ways for a touch screen, so we claim one only if the terminal has it. */
static void set_devices(struct seat *seat, uint32_t devices)
{
	bool has_touch = devices & MWS_DEVICE_TOUCH;
	if (!has_touch)
		touch_cancel(&seat->touch);
	wlr_seat_set_capabilities(seat->wlr_seat,
				  FIXED_CAPABILITIES | (has_touch ? WL_SEAT_CAPABILITY_TOUCH : 0));
	if (devices & MWS_DEVICE_TABLET)
		tablet_plug_in(&seat->tablet);
}

bool seat_takes(uint16_t type)
{
	static const uint16_t types[] = { MWS_INPUT_EVENT,    MWS_KEYMAP,  MWS_KEY_REPEAT,
					  MWS_MODIFIERS,      MWS_DEVICES, MWS_GESTURE,
					  MWS_PEN_TOOL,       MWS_PEN,     MWS_TEXT_EDIT,
					  MWS_RELATIVE_MOTION };
	for (size_t i = 0; i < MWS_LENGTH(types); i++)
		if (types[i] == type)
			return true;
	return false;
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
	case MWS_DEVICES:
		set_devices(seat, msg->devices.devices);
		return true;
	case MWS_PEN_TOOL:
		return tablet_add_tool(&seat->tablet, &msg->pen_tool, fault);
	case MWS_PEN:
	case MWS_GESTURE:
	case MWS_TEXT_EDIT:
	case MWS_RELATIVE_MOTION:
		return handle_aimed(seat, msg, fault);
	default:
		return mws_msg_unsupported(msg, fault);
	}
}

void seat_reset(struct seat *seat)
{
	text_input_focus(&seat->text_input, NULL);
	keyboard_reset(&seat->keyboard);
	touch_cancel(&seat->touch);
	tablet_reset(&seat->tablet);
	gestures_cancel(&seat->gestures);
	pointer_reset(seat->wlr_seat);
	lock_reset(&seat->lock);
	seat->press_serial = 0;
	struct window *window;
	wl_list_for_each(window, &seat->windows->list, link)
		if (window->impl->input)
			window->impl->input(
				window,
				&(struct mws_msg_input_event){ .kind = MWS_INPUT_FOCUS_OUT });
}

bool seat_init(struct seat *seat, struct wl_display *display, struct windows *windows)
{
	struct wlr_seat *wlr_seat = wlr_seat_create(display, "seat0");
	struct wlr_cursor_shape_manager_v1 *shapes = wlr_cursor_shape_manager_v1_create(display, 1);
	if (!wlr_seat || !shapes)
		return false;
	*seat = (struct seat){ .wlr_seat = wlr_seat,
			       .windows = windows,
			       .touch.wlr_seat = wlr_seat };
	struct wl_signal *news = &seat->events.news;
	wl_signal_init(news);
	wlr_seat_set_capabilities(wlr_seat, FIXED_CAPABILITIES);
	cursor_init(&seat->cursor, MWS_CURSOR_POINTER, wlr_seat, shapes, windows, news);
	cursor_init(&seat->pen_cursor, MWS_CURSOR_PEN, wlr_seat, shapes, windows, news);
	return keyboard_init(&seat->keyboard, wlr_seat, wl_display_get_event_loop(display)) &&
		text_input_init(&seat->text_input, wlr_seat, windows, news) &&
		gestures_init(&seat->gestures, wlr_seat) &&
		lock_init(&seat->lock, wlr_seat, windows, news) &&
		tablet_init(&seat->tablet, wlr_seat, &seat->pen_cursor) &&
		selection_init(&seat->selection, wlr_seat);
}

void seat_finish(struct seat *seat)
{
	selection_finish(&seat->selection);
	tablet_finish(&seat->tablet);
	lock_finish(&seat->lock);
	text_input_finish(&seat->text_input);
	cursor_finish(&seat->pen_cursor);
	cursor_finish(&seat->cursor);
	keyboard_finish(&seat->keyboard);
}
