/* The user's first seat, and its devices as they come and go. */
#pragma once

#include "client/mwsc/display/wayland/keyboard.h"
#include "client/mwsc/display/wayland/pointer.h"
#include "client/mwsc/display/wayland/tablet.h"
#include "client/mwsc/display/wayland/text_input.h"
#include "client/mwsc/display/wayland/touch.h"

struct seat {
	struct wl_seat *wl_seat; /* null if there is none */
	struct input input;
	struct keyboard keyboard;
	struct pointer pointer;
	struct cursor cursors[MWS_CURSOR_PEN + 1];

	const struct globals *globals;
	struct wl_registry *registry;
	uint32_t name;
	struct wl_keyboard *wl_keyboard;
	struct text_input text_input;
	struct mouse mouse;
	struct touch touch;
	struct tablet tablet;
	uint32_t devices; /* as the session knows them */
};

void seat_init(struct seat *seat, struct display *display, const struct globals *globals);
void seat_finish(struct seat *seat);

/* Tells a new attachment of every device. */
void seat_announce(struct seat *seat);
/* MWS_TEXT_FIELD and MWS_POINTER_LOCK. */
bool seat_handle(struct seat *seat, const struct mws_msg *msg, struct mws_fault *fault);
/* Before each wait; returns a deadline. */
int64_t seat_prepare(struct seat *seat);
/* After each wait, and its batch of events. */
void seat_dispatch(struct seat *seat);

/* A window has been drawn, or is about to go: it may be a cursor. */
void seat_note_drawn(struct seat *seat, const struct surface *surface);
void seat_forget(struct seat *seat, const struct surface *surface);

/* As input_find_press, and false without a seat to act on. */
bool seat_find_press(const struct seat *seat, uint32_t serial, uint32_t *wl_serial);
