/* The session, as its Wayland client: its keymap, its active layout and its board. */
#pragma once

#include "compositor/nest/connection.h"
#include "compositor/nest/control.h"
#include "protocol/util/log.h"

struct outer {
	struct connection connection;
	struct control control;
	char *keymap; /* null until a terminal has given one */
	unsigned layout;
	/* For the reader to clear. */
	bool keymap_changed, layout_changed;
};

/* It lasts as long as the process. */
bool outer_init(struct outer *outer, struct wl_event_loop *loop, struct mws_error *error);
