/* The user's first seat, and its devices as they come and go. */
#pragma once

#include "client/mwsc/display/wayland/keyboard.h"
#include "client/mwsc/display/wayland/pointer.h"

struct seat {
	struct wl_seat *wl_seat; /* null if there is none */
	struct input input;
	struct keyboard keyboard;
	struct pointer pointer;
	struct cursor cursor;

	struct wl_registry *registry;
	uint32_t name;
};

void seat_init(struct seat *seat, struct display *display, const struct globals *globals);
void seat_finish(struct seat *seat);

/* As input_find_press, and false without a seat to act on. */
bool seat_find_press(const struct seat *seat, uint32_t serial, uint32_t *wl_serial);
