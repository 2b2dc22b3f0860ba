/* The commands that run in a session. Each lasts until its last descendant has gone. */
#pragma once

#include "compositor/session/catalogue.h"

struct commands {
	struct wl_list list;
	bool used; /* whether any was ever asked for */
	char first_line[256]; /* safe to show */
	struct {
		struct wl_signal add;
		struct wl_signal remove;
	} events;

	struct wl_event_loop *loop;
	struct peer *terminal;
	bool stdio;
	struct wl_event_source *patience;
	uint32_t server_ids_used;
	struct catalogue catalogue;
};

bool commands_init(struct commands *commands, struct wl_event_loop *loop);
/* Forgets them; the monitor ends their processes. */
void commands_finish(struct commands *commands);

/*
 * terminal may be null. It gets results, and if stdio then output too, of the commands that it
 * starts or takes up. The others keep theirs for a few minutes, in case their terminal returns.
 */
void commands_attach(struct commands *commands, struct peer *terminal, bool stdio);
/* No terminal will return for them. */
void commands_release(struct commands *commands);
/* Any of the terminal's MWS_EXEC messages, MWS_APPS_REQUEST or MWS_APP_START. */
bool commands_handle(struct commands *commands, const struct mws_msg *msg, struct mws_fault *fault);

/* Starts the session's main command, for the terminal to take up. */
bool commands_start_main(struct commands *commands, struct mws_bytes line, struct mws_fault *fault);
/* Starts one with no input or output. Its results go to fd, a channel, which this owns. */
void commands_run(struct commands *commands, struct mws_bytes line, int fd);
