/* The session's seat, which the attached terminal drives. */
#pragma once

#include "compositor/session/cursor.h"
#include "compositor/session/keyboard.h"
#include "compositor/session/selection.h"

struct seat {
	/* The terminal's serial for its last press: the cause of any grab, move or resize. */
	uint32_t press_serial;
	struct cursor cursor;

	struct wlr_seat *wlr_seat;
	struct windows *windows;
	struct keyboard keyboard;
	struct selection selection;
};

bool seat_init(struct seat *seat, struct wl_display *display, struct windows *windows);
void seat_finish(struct seat *seat);

/* Takes the messages of the input stream from a terminal that was given seat_id. */
bool seat_handle(struct seat *seat, uint32_t seat_id, const struct mws_msg *msg,
		 struct mws_fault *fault);
/* The terminal is gone: nothing stays down or focused. */
void seat_reset(struct seat *seat);
