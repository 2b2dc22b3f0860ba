/* Where callers arrive: one port number, in UDP and in the kernel's SCTP. */
#pragma once

#include "protocol/transport/acceptor.h"
#include "protocol/wire/message.h"

struct ports {
	struct mws_acceptor *acceptor; /* it takes streams even if it has no port */
	int kernel; /* a listening socket, or -1 */
	union mws_address address; /* all zeros if there is no port */
};

/* Call ports_finish whether or not it succeeds. */
bool ports_init(struct ports *ports, const struct mws_msg_listen *request, struct mws_error *error);
/* May be called twice. */
void ports_finish(struct ports *ports);
