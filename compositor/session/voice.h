/*
 * Which wl_seat a seat speaks through. It is its own, unless the program listens only to another:
 * many take the first that they see, or the last. Seats then take turns on that one.
 */
#pragma once

#include "compositor/session/seat.h"

struct seat *voice_find(struct seat *seat, const struct window *window);

/* Any of the pointer's events, but for a leave. Dropped while another seat is dragging there. */
void voice_point(struct seat *seat, const struct window *window,
		 const struct mws_msg_input_event *event);
/* With release, buttons that are down are let go. */
void voice_withdraw_pointer(struct seat *seat, bool release);
