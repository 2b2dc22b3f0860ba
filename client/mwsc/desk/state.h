/* Follows the desktop's appearance and whether it has a tray, and keeps the session told. */
#pragma once

#include "client/mwsc/desk/outlet.h"

struct state {
	struct mws_msg_desk_state told;

	const struct outlet *outlet;
	bool attached;
	bool knows_tray; /* nothing is told until then, or a tray window would flash up */
};

/* It lasts as long as the outlet's bus. */
void state_init(struct state *state, const struct outlet *outlet);
void state_attach(struct state *state, bool attached);
void state_lose_tray(struct state *state);
