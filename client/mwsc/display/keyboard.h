/* Forwards the user's keyboard as it is: key codes, keymap and modifier state. */
#pragma once

#include "client/mwsc/display/input.h"
#include <wayland-util.h>

#define KEYBOARD_MAX_HELD 32

struct keyboard {
	struct input *input;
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
	/* One moment on both clocks, the desktop's and ours. */
	uint32_t event_ms;
	int64_t event_us;
	int64_t confirm_us;
};

/* Leaves it as new, for the same input. */
void keyboard_finish(struct keyboard *keyboard);
/* Tells a new attachment all about it. */
void keyboard_announce(struct keyboard *keyboard);

/* As xkb text. */
void keyboard_set_keymap(struct keyboard *keyboard, const char *text, size_t size);
void keyboard_set_repeat(struct keyboard *keyboard, int per_second, int delay_ms);
void keyboard_set_modifiers(struct keyboard *keyboard, struct mws_msg_modifiers modifiers);
/* Keys that are down already were pressed for some other window, and are left out. */
void keyboard_enter(struct keyboard *keyboard, uint32_t window_id, uint32_t wl_serial);
void keyboard_leave(struct keyboard *keyboard);
/* code is evdev's. It acts on mwsc's own chords, and keeps them from the session. */
void keyboard_key(struct keyboard *keyboard, uint32_t code, bool down, uint32_t time_ms,
		  uint32_t wl_serial);

/*
 * Call after each batch of events. News of the focus waits until then, since some compositors offer
 * the clipboard just after it, and a program may paste as soon as it has the focus.
 */
void keyboard_flush_focus(struct keyboard *keyboard);
/* Tells the session of a key that is still down, if the deadline has come. */
void keyboard_confirm_held(struct keyboard *keyboard);
int64_t keyboard_get_deadline_us(const struct keyboard *keyboard);

/* Whether the user is, or has only just been, in one of the session's windows. */
bool keyboard_may_copy(const struct keyboard *keyboard);
