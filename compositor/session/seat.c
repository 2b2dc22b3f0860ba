#include "compositor/session/seat.h"

#include "compositor/session/hook.h"
#include "compositor/session/pointer.h"
#include "compositor/session/voice.h"
#include <linux/input-event-codes.h>

#define GUEST_TURN_US MWS_SECOND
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

/* A guest must not slip a paste in behind a key of the owner's. */
static void note_guest(const struct seat *seat)
{
	int64_t now_us = mws_now_us();
	if (seat->capabilities & MWS_CAP_GUEST)
		seat->windows->press.guest_us = now_us;
	seat->windows->press.by_guest = seat->windows->press.guest_us &&
		now_us - seat->windows->press.guest_us < GUEST_TURN_US;
}

static void note_press(const struct seat *seat, uint32_t serial)
{
	seat->windows->press.terminal = seat->terminal;
	seat->windows->press.serial = serial;
	note_guest(seat);
}

static bool is_focus_of_another(const struct seat *seat, uint32_t window_id)
{
	const struct seat *other;
	wl_list_for_each(other, &seat->link, link)
		if (other->focus_id == window_id)
			return true;
	return false;
}

/* Its program knows one focus, which lasts while any seat is there. */
static void tell_native(struct seat *seat, struct window *window,
			const struct mws_msg_input_event *event)
{
	bool is_key = event->kind == MWS_INPUT_KEY_PRESS || event->kind == MWS_INPUT_KEY_RELEASE;
	if (!window || !window->impl->input || (is_key && window->id != seat->focus_id) ||
	    (event->kind == MWS_INPUT_FOCUS_OUT && is_focus_of_another(seat, window->id)))
		return;
	window->impl->input(window, event, &seat->keyboard.wlr_keyboard);
}

static void set_focus(struct seat *seat, const struct window *window)
{
	seat->focus_id = seat->used_id = window->id;
	keyboard_enter(&seat->keyboard, voice_find(seat, window)->wlr_seat, window->surface);
}

/* Toolkits take a window for inactive when any seat leaves it, so those that stay say so. */
static void drop_focus(struct seat *seat)
{
	uint32_t left_id = seat->focus_id;
	seat->focus_id = 0;
	keyboard_leave(&seat->keyboard);
	struct seat *other;
	wl_list_for_each(other, &seat->link, link)
		if (left_id && other->focus_id == left_id)
			keyboard_remind(&other->keyboard);
}

static bool is_touch(uint8_t kind)
{
	return (kind >= MWS_INPUT_TOUCH_DOWN && kind <= MWS_INPUT_TOUCH_UP) ||
		kind == MWS_INPUT_TOUCH_FRAME || kind == MWS_INPUT_TOUCH_CANCEL;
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
		drop_focus(seat);
		return true;
	case MWS_INPUT_LEAVE:
		voice_withdraw_pointer(seat, false);
		return true;
	default:
		return false;
	}
}

void seat_end_input(struct seat *seat, const struct mws_msg_input_event *event)
{
	if (is_touch(event->kind))
		touch_handle(&seat->touch, NULL, event, &(struct mws_fault){ 0 });
	else
		end_input(seat, event);
}

static bool handle_touch(struct seat *seat, struct window *window,
			 const struct mws_msg_input_event *event, struct mws_fault *fault)
{
	bool down = event->kind == MWS_INPUT_TOUCH_DOWN;
	if (window && down) {
		note_enter(window, false);
		note_press(seat, event->serial);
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
		if (seat->focus_id != window->id)
			set_focus(seat, window);
		return window;
	}
	return NULL;
}

static void press_key(struct seat *seat, struct window *window,
		      const struct mws_msg_input_event *event)
{
	/* X11 has one focus and one stack for all seats, and another may have moved them. */
	if (!wl_list_empty(&seat->link) && window->id == seat->focus_id)
		note_enter(window, true);
	keyboard_handle_key(&seat->keyboard, event);
	if (event->code == KEY_ESC)
		pointer_cancel_drag(seat->wlr_seat);
}

static bool handle_event(struct seat *seat, struct window *window,
			 const struct mws_msg_input_event *event, struct mws_fault *fault)
{
	if (is_touch(event->kind))
		return handle_touch(seat, window, event, fault);
	if (!window && event->kind == MWS_INPUT_KEY_PRESS)
		window = focus_beneath_menu(seat);
	/* Programs act on a key that repeats, and on the release of a button. */
	if (seat->capabilities & MWS_CAP_GUEST &&
	    (event->kind == MWS_INPUT_KEY_HELD || event->kind == MWS_INPUT_BUTTON_RELEASE))
		note_guest(seat);
	tell_native(seat, window, event);
	if (seat->instruments)
		instruments_note_event(seat->instruments, window, event);
	if (end_input(seat, event) || !window)
		return true;

	bool press = event->kind == MWS_INPUT_KEY_PRESS || event->kind == MWS_INPUT_BUTTON_PRESS;
	switch (event->kind) {
	case MWS_INPUT_KEY_PRESS:
		press_key(seat, window, event);
		break;
	case MWS_INPUT_FOCUS_IN:
		note_enter(window, true);
		set_focus(seat, window);
		seat->menu_stream = window->parent ? window->stream : 0;
		break;
	case MWS_INPUT_METHOD_IN:
	case MWS_INPUT_METHOD_OUT:
	case MWS_INPUT_LOCKED:
	case MWS_INPUT_UNLOCKED:
		break;
	case MWS_INPUT_ENTER:
	case MWS_INPUT_MOUSE_MOVE:
	case MWS_INPUT_MOUSE_DRAG:
	case MWS_INPUT_BUTTON_PRESS:
	case MWS_INPUT_BUTTON_RELEASE:
	case MWS_INPUT_SCROLL:
		if (event->kind == MWS_INPUT_ENTER || !wl_list_empty(&seat->link))
			note_enter(window, false);
		voice_point(seat, window, event);
		break;
	default:
		return mws_refuse(fault, MWS_ERROR_PROTOCOL, "unknown kind of input event %u",
				  event->kind);
	}
	if (press)
		note_press(seat, event->serial);
	window_note_input(window, press || event->kind == MWS_INPUT_BUTTON_RELEASE);
	return true;
}

static bool handle_aimed(struct seat *seat, const struct mws_msg *msg, struct mws_fault *fault)
{
	struct window *window;
	if (!resolve(seat, msg->input_event.window_id, &window, fault))
		return false;
	if (msg->type == MWS_INPUT_EVENT) {
		if (!handle_event(seat, window, &msg->input_event, fault))
			return false;
		if (!(seat->capabilities & MWS_CAP_QUIET_INPUT))
			peer_send(seat->terminal,
				  &(struct mws_msg){
					  .type = MWS_INPUT_ACK,
					  .input_ack = { seat->id, msg->input_event.serial } });
		return true;
	}
	if (!seat->instruments)
		return true;
	if (window && msg->type == MWS_PEN && instruments_is_press(seat->instruments, &msg->pen)) {
		note_enter(window, false);
		note_press(seat, msg->pen.serial);
	}
	return instruments_handle(seat->instruments, window, msg, fault);
}

/* Toolkits change their ways for a touch screen, so we claim one only if the terminal has it. */
static void set_devices(struct seat *seat, uint32_t devices)
{
	bool has_touch = devices & MWS_DEVICE_TOUCH;
	if (!has_touch)
		touch_cancel(&seat->touch);
	wlr_seat_set_capabilities(seat->wlr_seat,
				  FIXED_CAPABILITIES | (has_touch ? WL_SEAT_CAPABILITY_TOUCH : 0));
	if (devices & MWS_DEVICE_TABLET && seat->instruments)
		tablet_plug_in(&seat->instruments->tablet);
}

bool seat_is_aimed(uint16_t type)
{
	return type == MWS_INPUT_EVENT || type == MWS_PEN || type == MWS_GESTURE ||
		type == MWS_TEXT_EDIT || type == MWS_RELATIVE_MOTION;
}

bool seat_takes(uint16_t type)
{
	return seat_is_aimed(type) || type == MWS_KEYMAP || type == MWS_KEY_REPEAT ||
		type == MWS_MODIFIERS || type == MWS_DEVICES || type == MWS_PEN_TOOL;
}

bool seat_handle(struct seat *seat, const struct mws_msg *msg, struct mws_fault *fault)
{
	switch (msg->type) {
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
		return !seat->instruments ||
			tablet_add_tool(&seat->instruments->tablet, &msg->pen_tool, fault);
	default:
		return handle_aimed(seat, msg, fault);
	}
}

static void handle_news(struct wl_listener *listener, void *data)
{
	struct seat *seat = wl_container_of(listener, seat, tell);
	struct mws_msg *msg = data;
	msg->input_event.seat_id = seat->id;
	if (seat->capabilities & MWS_CAP_WINDOWS)
		peer_send(seat->terminal, msg);
}

void seat_hold(struct seat *seat, struct peer *terminal, uint32_t id, uint32_t capabilities)
{
	seat->terminal = terminal;
	seat->id = id;
	seat->capabilities = capabilities;
}

void seat_release(struct seat *seat)
{
	if (seat->windows->press.terminal == seat->terminal)
		seat->windows->press.serial = 0;
	seat_hold(seat, NULL, 0, 0);
	drop_focus(seat);
	keyboard_reset(&seat->keyboard);
	touch_cancel(&seat->touch);
	if (seat->instruments)
		instruments_reset(seat->instruments);
	voice_withdraw_pointer(seat, true);
	if (seat->instruments)
		lock_reset(&seat->instruments->lock);
	struct window *window;
	wl_list_for_each(window, &seat->windows->list, link)
		tell_native(seat, window,
			    &(struct mws_msg_input_event){ .kind = MWS_INPUT_FOCUS_OUT });
}

bool seat_init(struct seat *seat, struct seat *beside, const char *name,
	       struct wlr_cursor_shape_manager_v1 *shapes, struct windows *windows)
{
	struct wl_display *display = wl_global_get_display(shapes->global);
	struct wlr_seat *wlr_seat = wlr_seat_create(display, name);
	if (!wlr_seat)
		return false;
	*seat = (struct seat){ .wlr_seat = wlr_seat,
			       .windows = windows,
			       .touch.wlr_seat = wlr_seat };
	if (!keyboard_init(&seat->keyboard, wlr_seat, windows->loop)) {
		keyboard_finish(&seat->keyboard);
		wlr_seat_destroy(wlr_seat);
		return false;
	}
	wl_list_init(&seat->link);
	if (beside)
		wl_list_insert(beside->link.prev, &seat->link);
	wl_signal_init(&seat->events.move);
	wl_signal_init(&seat->news);
	hook(&seat->news, &seat->tell, handle_news);
	wlr_seat_set_capabilities(wlr_seat, FIXED_CAPABILITIES);
	cursor_init(&seat->cursor, MWS_CURSOR_POINTER, wlr_seat, shapes, windows, &seat->news);
	selection_init(&seat->selection, wlr_seat);
	return true;
}

void seat_finish(struct seat *seat)
{
	selection_finish(&seat->selection);
	cursor_finish(&seat->cursor);
	keyboard_finish(&seat->keyboard);
}
