/* Turns Wayland's key events into presses: the terminal's layout, dead keys, and repeating. */
#pragma once

#include "toolkit/press.h"
#include <stdbool.h>
#include <wayland-client.h>
#include <wayland-server-core.h>
#include <xkbcommon/xkbcommon-compose.h>

struct keyboard_listener {
	void (*press)(void *data, struct press press);
	/* One of the facts below has changed. */
	void (*change)(void *data);
};

struct keyboard {
	char layout[64]; /* safe to show */
	bool caps_lock, focused;

	struct xkb_context *context;
	struct xkb_state *state; /* null until there is a keymap */
	struct xkb_compose_state *compose; /* null if the system has no table */
	struct wl_event_source *repeat_timer;
	int repeat_delay_ms, repeat_interval_ms;
	xkb_keycode_t held; /* 0 if none repeats */
	const struct keyboard_listener *listener;
	void *data;
};

/* It lasts as long as the process. */
bool keyboard_init(struct keyboard *keyboard, struct wl_event_loop *loop,
		   const struct keyboard_listener *listener, void *data);
/* Call for each keyboard that the seat gives. */
void keyboard_listen(struct keyboard *keyboard, struct wl_keyboard *wl_keyboard);
