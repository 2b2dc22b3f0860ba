/* The two processes of one greeter: mwsdm, and a compositor that shows nothing else. */
#pragma once

#include "compositor/ipc/peer.h"

struct booth {
	struct peer *program, *compositor;
	int pid_fds[2];
};

/*
 * folders is mwsdm's argument. listener hears mwsdm, which also ends if its compositor does. Call
 * booth_finish even after a failure.
 */
bool booth_init(struct booth *booth, struct wl_event_loop *loop, const char *folders,
		const struct peer_listener *listener, void *data, struct mws_error *error);
/* Kills both. */
void booth_finish(struct booth *booth);
