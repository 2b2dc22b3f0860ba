#include "compositor/session/keyboard.h"

#include "compositor/session/hook.h"
#include "protocol/util/clock.h"
#include <linux/input-event-codes.h>
#include <stdlib.h>
#include <string.h>
#include <wlr/interfaces/wlr_keyboard.h>
#include <wlr/types/wlr_compositor.h>
#include <zstd.h>

enum {
	XKB_EVDEV_OFFSET = 8,
};

/* Keyboards take turns on a wl_seat, whose data is the one that programs now hear. */
static bool has_turn(const struct keyboard *keyboard)
{
	return keyboard->wlr_seat->data == keyboard;
}

/* The terminal's compositor has applied any popup's grab already, so ours is passed by. */
static void take_turn(struct keyboard *keyboard)
{
	struct wlr_keyboard *device = &keyboard->wlr_keyboard;
	wlr_seat_keyboard_clear_focus(keyboard->wlr_seat);
	keyboard->wlr_seat->data = keyboard;
	if (device->keymap)
		wlr_seat_set_keyboard(keyboard->wlr_seat, device);
	if (keyboard->focus)
		wlr_seat_keyboard_enter(keyboard->wlr_seat, keyboard->focus, NULL, 0,
					&device->modifiers);
}

/* Owns keymap, which may be null. */
static bool set_keymap(struct keyboard *keyboard, struct xkb_keymap *keymap)
{
	bool set = keymap && wlr_keyboard_set_keymap(&keyboard->wlr_keyboard, keymap);
	xkb_keymap_unref(keymap);
	if (set && has_turn(keyboard))
		wlr_seat_set_keyboard(keyboard->wlr_seat, &keyboard->wlr_keyboard);
	return set;
}

static struct xkb_keymap *compile_keymap(const struct wl_array *packed)
{
	char *text = malloc(MWS_MAX_KEYMAP_SIZE);
	/* With no include path, a terminal's keymap cannot make us read a file. */
	struct xkb_context *context = xkb_context_new(XKB_CONTEXT_NO_DEFAULT_INCLUDES);
	struct xkb_keymap *keymap = NULL;
	if (text && context) {
		xkb_context_set_log_level(context, XKB_LOG_LEVEL_CRITICAL);
		size_t size =
			ZSTD_decompress(text, MWS_MAX_KEYMAP_SIZE, packed->data, packed->size);
		if (!ZSTD_isError(size))
			keymap = xkb_keymap_new_from_buffer(context, text, strnlen(text, size),
							    XKB_KEYMAP_FORMAT_TEXT_V1, 0);
	}
	xkb_context_unref(context);
	free(text);
	return keymap;
}

static void drop_keymap_parts(struct keyboard *keyboard)
{
	wl_array_release(&keyboard->keymap_parts);
	wl_array_init(&keyboard->keymap_parts);
}

bool keyboard_add_keymap(struct keyboard *keyboard, const struct mws_msg_keymap *keymap,
			 struct mws_fault *fault)
{
	struct wl_array *parts = &keyboard->keymap_parts;
	void *space = parts->size + keymap->part.size <= MWS_MAX_KEYMAP_SIZE
		? wl_array_add(parts, keymap->part.size)
		: NULL;
	if (!space)
		return mws_fatal(fault, MWS_ERROR_RESOURCE, "a keymap may have at most %d bytes",
				 MWS_MAX_KEYMAP_SIZE);
	memcpy(space, keymap->part.data, keymap->part.size);
	if (!keymap->last)
		return true;
	bool set = set_keymap(keyboard, compile_keymap(parts));
	drop_keymap_parts(keyboard);
	return set || mws_refuse(fault, MWS_ERROR_PROTOCOL, "the keymap does not compile");
}

void keyboard_set_repeat(struct keyboard *keyboard, const struct mws_msg_key_repeat *repeat)
{
	wlr_keyboard_set_repeat_info(&keyboard->wlr_keyboard, repeat->per_second, repeat->delay_ms);
	keyboard->keys.repeat_delay_ms = repeat->delay_ms;
}

void keyboard_set_modifiers(struct keyboard *keyboard, const struct mws_msg_modifiers *modifiers)
{
	wlr_keyboard_notify_modifiers(&keyboard->wlr_keyboard, modifiers->depressed,
				      modifiers->latched, modifiers->locked, modifiers->layout);
	if (has_turn(keyboard))
		wlr_seat_keyboard_notify_modifiers(keyboard->wlr_seat,
						   &keyboard->wlr_keyboard.modifiers);
}

static void send_key(struct keys *keys, uint32_t code, bool down)
{
	struct keyboard *keyboard = wl_container_of(keys, keyboard, keys);
	if (down && keyboard->focus && !has_turn(keyboard))
		take_turn(keyboard);
	if (has_turn(keyboard))
		wlr_seat_keyboard_notify_key(keyboard->wlr_seat, keyboard->time_ms, code,
					     down ? WL_KEYBOARD_KEY_STATE_PRESSED
						  : WL_KEYBOARD_KEY_STATE_RELEASED);
}

static int handle_watchdog(void *data)
{
	struct keyboard *keyboard = data;
	int64_t now_us = mws_now_us();
	timer_set(keyboard->watchdog, keys_watch(&keyboard->keys, now_us), now_us);
	return 0;
}

void keyboard_handle_key(struct keyboard *keyboard, const struct mws_msg_input_event *event)
{
	struct wlr_keyboard *device = &keyboard->wlr_keyboard;
	if (!device->keymap || event->code > KEY_MAX)
		return;
	keyboard->time_ms = event->time_ms;
	if (event->kind == MWS_INPUT_KEY_PRESS) {
		bool repeats = device->repeat_info.rate > 0 &&
			xkb_keymap_key_repeats(device->keymap, event->code + XKB_EVDEV_OFFSET);
		keys_press(&keyboard->keys, event->code, repeats, event->time_ms, mws_now_us());
	} else if (event->kind == MWS_INPUT_KEY_HELD) {
		keys_confirm(&keyboard->keys, event->code, event->time_ms, mws_now_us());
	} else {
		keys_release(&keyboard->keys, event->code);
	}
	handle_watchdog(keyboard);
}

static void forget_focus(struct keyboard *keyboard)
{
	if (keyboard->focus)
		unhook(&keyboard->focus_destroy);
	keyboard->focus = NULL;
}

static void handle_focus_destroy(struct wl_listener *listener, void *data)
{
	struct keyboard *keyboard = wl_container_of(listener, keyboard, focus_destroy);
	forget_focus(keyboard);
}

void keyboard_leave(struct keyboard *keyboard)
{
	/*
	 * Leave first: a program forgets its keys when it loses focus, whereas a release of Alt
	 * would open its menu bar.
	 */
	if (has_turn(keyboard))
		wlr_seat_keyboard_clear_focus(keyboard->wlr_seat);
	forget_focus(keyboard);
	keys_release_all(&keyboard->keys);
	struct wlr_keyboard *device = &keyboard->wlr_keyboard;
	wlr_keyboard_notify_modifiers(device, 0, 0, device->modifiers.locked,
				      device->modifiers.group);
}

void keyboard_enter(struct keyboard *keyboard, struct wlr_seat *wlr_seat,
		    struct wlr_surface *surface)
{
	keyboard_leave(keyboard);
	keyboard->wlr_seat = wlr_seat;
	keyboard->focus = surface;
	if (surface)
		hook(&surface->events.destroy, &keyboard->focus_destroy, handle_focus_destroy);
	take_turn(keyboard);
}

void keyboard_remind(struct keyboard *keyboard)
{
	if (keyboard->focus)
		take_turn(keyboard);
}

void keyboard_reset(struct keyboard *keyboard)
{
	keyboard_leave(keyboard);
	drop_keymap_parts(keyboard);
}

bool keyboard_init(struct keyboard *keyboard, struct wlr_seat *wlr_seat, struct wl_event_loop *loop)
{
	static const struct wlr_keyboard_impl impl = { .name = "mws" };
	*keyboard = (struct keyboard){ .wlr_seat = wlr_seat, .keys.send = send_key };
	wlr_seat->data = keyboard;
	wlr_keyboard_init(&keyboard->wlr_keyboard, &impl, impl.name);
	keyboard->keys.repeat_delay_ms = keyboard->wlr_keyboard.repeat_info.delay;
	keyboard->watchdog = wl_event_loop_add_timer(loop, handle_watchdog, keyboard);
	return keyboard->watchdog;
}

void keyboard_finish(struct keyboard *keyboard)
{
	forget_focus(keyboard);
	source_clear(&keyboard->watchdog);
	drop_keymap_parts(keyboard);
	wlr_keyboard_finish(&keyboard->wlr_keyboard);
}
