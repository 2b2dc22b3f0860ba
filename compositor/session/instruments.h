/* What only the first seat has: a pen, gestures, an input method and a pointer lock. */
#pragma once

#include "compositor/session/gestures.h"
#include "compositor/session/lock.h"
#include "compositor/session/tablet.h"
#include "compositor/session/text_input.h"

struct instruments {
	struct text_input text_input;
	struct gestures gestures;
	struct lock lock;
	struct tablet tablet;
	struct cursor pen_cursor;
};

bool instruments_init(struct instruments *instruments, struct wlr_seat *wlr_seat,
		      struct wlr_cursor_shape_manager_v1 *shapes, struct windows *windows,
		      struct wl_signal *news);
void instruments_finish(struct instruments *instruments);

/* In these, window is null if it has gone. Call this one before the pointer hears of the event. */
void instruments_note_event(struct instruments *instruments, struct window *window,
			    const struct mws_msg_input_event *event);
/* MWS_PEN, MWS_GESTURE, MWS_TEXT_EDIT or MWS_RELATIVE_MOTION. */
bool instruments_handle(struct instruments *instruments, struct window *window,
			const struct mws_msg *msg, struct mws_fault *fault);
/* Whether it puts a tip or a button down. */
bool instruments_is_press(const struct instruments *instruments, const struct mws_msg_pen *pen);
/* The terminal is gone. Call it before the pointer leaves, and lock_reset after. */
void instruments_reset(struct instruments *instruments);
