/* Making sessions, and finding those that run: whichever mwsd made them. */
#pragma once

#include "compositor/daemon/settings.h"
#include "compositor/ipc/roster.h"
#include "protocol/wire/message.h"
#include <wayland-server-core.h>

struct sessions {
	struct wl_event_loop *loop;
	const struct settings *settings;
	struct wl_list list; /* those that this mwsd has made */
};

void sessions_init(struct sessions *sessions, struct wl_event_loop *loop,
		   const struct settings *settings);
/* Lets go of the monitors, which run on. */
void sessions_finish(struct sessions *sessions);

/*
 * Makes a session for user, and returns the socket by which a link reaches it, or -1. attach gets
 * its session_id. Unless it has a command, no process starts until the link writes to the socket;
 * if it closes it instead, the session is forgotten.
 */
int sessions_add(struct sessions *sessions, const char *user, const char *address,
		 struct mws_msg_attach *attach, struct mws_error *error);

/* The user's sessions, newest first. Returns how many. */
size_t sessions_list(const char *user, struct mws_session_entry entries[MWS_MAX_OFFERED]);
/* A socket to the monitor of one of the user's sessions, and its record; or -1. */
int sessions_reach(const char *user, uint32_t id, struct roster_record *record);
/* Why that failed; returns false. Another user's session gets the words of one that never was. */
bool sessions_explain_absence(const char *user, uint32_t id, struct mws_error *error);
