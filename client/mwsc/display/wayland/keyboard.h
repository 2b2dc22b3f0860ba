/* Forwards the user's keyboard as it is: key codes, keymap and modifier state. */
#pragma once

#include "client/mwsc/display/wayland/input.h"

#define KEYBOARD_MAX_HELD 32

struct keyboard {
	struct input *input;
	struct wl_keyboard *wl_keyboard;
	uint32_t window_id; /* that has focus, or 0 */
	bool entering; /* the session has yet to hear of that */
	uint32_t enter_serial;

	/* Kept for a session that attaches later. The keymap is compressed. */
	struct wl_array keymap;
	struct mws_msg_key_repeat repeat;
	bool has_repeat;
	struct mws_msg_modifiers modifiers;

	uint32_t held[KEYBOARD_MAX_HELD]; /* oldest first */
	size_t held_count;
	/* One moment on both clocks, the compositor's and ours. */
	uint32_t event_ms;
	int64_t event_us;
	int64_t confirm_us;
};

/* Owns wl_keyboard. */
void keyboard_init(struct keyboard *keyboard, struct input *input, struct wl_keyboard *wl_keyboard);
/* These do nothing to a zeroed keyboard, which is how finish leaves it. */
void keyboard_finish(struct keyboard *keyboard);
void keyboard_announce(struct keyboard *keyboard);
/*
 * Call after each batch of events. News of the focus waits until then, since some compositors offer
 * the clipboard just after it, and a program may paste as soon as it has the focus.
 */
void keyboard_flush_focus(struct keyboard *keyboard);
/* Tells the session of a key that is still down, if confirm_us has come. */
void keyboard_confirm_held(struct keyboard *keyboard);
