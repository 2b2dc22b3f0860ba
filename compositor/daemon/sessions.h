/* The sessions that this mwsd has made, each known by the channel to its monitor. */
#pragma once

#include "compositor/daemon/settings.h"
#include "protocol/wire/message.h"
#include <wayland-server-core.h>

struct sessions {
	struct wl_event_loop *loop;
	const struct settings *settings;
	struct wl_list list;
	uint32_t last_id;
};

void sessions_init(struct sessions *sessions, struct wl_event_loop *loop,
		   const struct settings *settings);
/* Lets go of the monitors, which run on. */
void sessions_finish(struct sessions *sessions);

/*
 * Makes a session for user, and returns the socket by which a link reaches it, or -1. attach
 * comes with what the terminal asked for, and gets its numbers. No process starts until the link
 * writes to the socket; if it closes it instead, the session is forgotten.
 */
int sessions_add(struct sessions *sessions, const char *user, const char *address,
		 struct mws_msg_attach *attach, struct mws_error *error);
