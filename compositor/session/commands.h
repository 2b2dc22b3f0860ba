/* The commands that terminals asked for. Each lasts until its last descendant has gone. */
#pragma once

#include "compositor/ipc/peer.h"

struct commands {
	struct wl_list list;
	bool used; /* whether any was ever asked for */
	struct {
		struct wl_signal remove;
	} events;

	struct wl_event_loop *loop;
	struct peer *terminal;
	bool stdio;
};

void commands_init(struct commands *commands, struct wl_event_loop *loop);
/* Forgets them; the monitor ends their processes. */
void commands_finish(struct commands *commands);

/* Where results go, and if stdio then output too. terminal may be null. */
void commands_attach(struct commands *commands, struct peer *terminal, bool stdio);
/* MWS_EXEC_REQUEST, MWS_EXEC_DATA or MWS_EXEC_CREDIT. */
bool commands_handle(struct commands *commands, const struct mws_msg *msg, struct mws_fault *fault);
