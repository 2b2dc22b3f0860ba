/* One keyboard, pointer and touch screen, with their focus, as one terminal drives them. */
#pragma once

#include "compositor/ipc/peer.h"
#include "compositor/session/instruments.h"
#include "compositor/session/keyboard.h"
#include "compositor/session/selection.h"
#include "compositor/session/touch.h"

struct seat {
	/* Its holder, or null while it is free; and the terms on which it is held. */
	struct peer *terminal;
	uint32_t id, capabilities;

	uint32_t focus_id; /* the window that has its keyboard, or 0 */
	uint32_t used_id; /* the last window to have had it */
	struct mws_msg_input_event place; /* its pointer's; of no window while that is elsewhere */
	struct cursor cursor;
	struct {
		struct wl_signal move; /* place has changed */
	} events;

	struct wl_list link; /* a ring of all the session's seats, with no head */
	struct wlr_seat *wlr_seat;
	struct windows *windows;
	struct instruments *instruments; /* null but in the first seat */
	struct keyboard keyboard;
	struct touch touch;
	struct selection selection;
	uint16_t menu_stream; /* of the popup that last got the keyboard; 0 if a top-level did */
	struct seat *pointing; /* whose pointer wlr_seat now shows; may be null */
	/* A struct mws_msg for the terminal, but for the seat that it starts with. */
	struct wl_signal news;
	struct wl_listener tell;
};

/* beside is null for the first. */
bool seat_init(struct seat *seat, struct seat *beside, const char *name,
	       struct wlr_cursor_shape_manager_v1 *shapes, struct windows *windows);
void seat_finish(struct seat *seat);

/* terminal is borrowed until the release, after which nothing stays down or focused. */
void seat_hold(struct seat *seat, struct peer *terminal, uint32_t id, uint32_t capabilities);
void seat_release(struct seat *seat);

bool seat_takes(uint16_t type);
/* Whether such a message names a window, after its seat. */
bool seat_is_aimed(uint16_t type);
bool seat_handle(struct seat *seat, const struct mws_msg *msg, struct mws_fault *fault);
/* Acts on an event as if its window had gone: only what it ends counts. */
void seat_end_input(struct seat *seat, const struct mws_msg_input_event *event);
