/* One link: it checks each message, and relays it between the terminal, mwsd and the session. */
#pragma once

#include "protocol/transport/assoc.h"

/* The relay owns them all. */
struct relay_fds {
	int daemon;
	int listener_alive; /* ends when the listener does */
	int logging_in; /* our end of the lobby's pipe, until the user is proved; may be -1 */
	int strays; /* the line of stray.h; -1 unless over UDP */
};

/* Returns when the association has ended. Owns carrier. */
void relay_run(struct mws_carrier *carrier, SSL_CTX *context, struct relay_fds fds);
