/* A seat's keyboard. Its keymap, modifiers and focus are the terminal's. */
#pragma once

#include "compositor/session/keys.h"
#include "protocol/wire/message.h"
#include <wlr/types/wlr_keyboard.h>
#include <wlr/types/wlr_seat.h>

struct keyboard {
	struct wlr_seat *wlr_seat; /* through which it now speaks */
	struct wlr_surface *focus; /* may be null */
	struct wl_listener focus_destroy;
	struct wlr_keyboard wlr_keyboard;
	struct keys keys;
	uint32_t time_ms; /* of the terminal's last event */
	struct wl_event_source *watchdog;
	struct wl_array keymap_parts;
};

bool keyboard_init(struct keyboard *keyboard, struct wlr_seat *wlr_seat,
		   struct wl_event_loop *loop);
void keyboard_finish(struct keyboard *keyboard);

bool keyboard_add_keymap(struct keyboard *keyboard, const struct mws_msg_keymap *keymap,
			 struct mws_fault *fault);
void keyboard_set_repeat(struct keyboard *keyboard, const struct mws_msg_key_repeat *repeat);
void keyboard_set_modifiers(struct keyboard *keyboard, const struct mws_msg_modifiers *modifiers);
/* A press, a release, or word that a key is still held. */
void keyboard_handle_key(struct keyboard *keyboard, const struct mws_msg_input_event *event);
/* surface may be null. No key or modifier stays down through a change of focus. */
void keyboard_enter(struct keyboard *keyboard, struct wlr_seat *wlr_seat,
		    struct wlr_surface *surface);
void keyboard_leave(struct keyboard *keyboard);
/* The terminal is gone. */
/* Enters its focus again, with its modifiers as they are. */
void keyboard_remind(struct keyboard *keyboard);
void keyboard_reset(struct keyboard *keyboard);
