/* The terminals that come on a stream: at the local socket, or the one of mwsd --stdio. */
#pragma once

#include "compositor/daemon/listener.h"
#include "compositor/daemon/local.h"
#include "compositor/daemon/login.h"

struct streams {
	/* The caller sets these two. */
	struct logins *logins;
	int stdio_fd; /* owned; -1 unless this is mwsd --stdio */

	struct listener *listener;
	struct local *local;
	struct ticket ticket;
	struct mws_greeting greeting;
};

/* Once the listener is listening, on port. */
void streams_open(struct streams *streams, struct listener *listener, uint16_t port);
void streams_finish(struct streams *streams);
/* Whether mwsd --stdio has served its terminal. */
bool streams_are_done(const struct streams *streams);
