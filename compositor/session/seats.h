/*
 * The session's seats. The first is the owner's; the others are for whoever asks. One that is given
 * back stays for its next holder, since some programs crash when a wl_seat goes.
 */
#pragma once

#include "compositor/session/seat.h"

/* Ids from here up are those of further seats, and of guests'. */
#define SEATS_FURTHER_ID 0x80000000u

struct seats {
	struct seat list[MWS_MAX_SEATS];
	size_t count;
	struct instruments instruments;
	struct wlr_cursor_shape_manager_v1 *shapes;
};

bool seats_init(struct seats *seats, struct wl_display *display, struct windows *windows);
void seats_finish(struct seats *seats);

/* Any but the first, as seat_hold gives it. Null past the limit. */
struct seat *seats_hold_further(struct seats *seats, struct peer *terminal, uint32_t id,
				uint32_t capabilities, struct mws_error *error);
void seats_release_all(struct seats *seats, const struct peer *terminal);

bool seats_take(uint16_t type);
/* Takes those messages from the owner's terminal, for whichever of its seats they name. */
bool seats_handle(struct seats *seats, struct peer *terminal, const struct mws_msg *msg,
		  struct mws_fault *fault);
