/* The session's seat, which the attached terminal drives. */
#pragma once

#include "compositor/session/cursor.h"
#include "compositor/session/gestures.h"
#include "compositor/session/keyboard.h"
#include "compositor/session/lock.h"
#include "compositor/session/selection.h"
#include "compositor/session/tablet.h"
#include "compositor/session/text_input.h"
#include "compositor/session/touch.h"

struct seat {
	/* The terminal's serial for its last press: the cause of any grab, move or resize. */
	uint32_t press_serial;
	struct {
		/* A struct mws_msg for the terminal, but for the seat that it starts with. */
		struct wl_signal news;
	} events;
	struct cursor cursor, pen_cursor;

	uint16_t menu_stream; /* of the popup that last got the keyboard; 0 if a top-level did */
	struct wlr_seat *wlr_seat;
	struct windows *windows;
	struct keyboard keyboard;
	struct text_input text_input;
	struct gestures gestures;
	struct lock lock;
	struct touch touch;
	struct tablet tablet;
	struct selection selection;
};

bool seat_init(struct seat *seat, struct wl_display *display, struct windows *windows);
void seat_finish(struct seat *seat);

bool seat_takes(uint16_t type);
/* Takes those messages, from a terminal that was given seat_id. */
bool seat_handle(struct seat *seat, uint32_t seat_id, const struct mws_msg *msg,
		 struct mws_fault *fault);
/* The terminal is gone: nothing stays down or focused. */
void seat_reset(struct seat *seat);
