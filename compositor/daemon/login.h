/* mwsd's conversation with each link: from the TLS signature to an attached session. */
#pragma once

#include "compositor/daemon/check.h"
#include "compositor/daemon/sessions.h"
#include "compositor/daemon/ticket.h"
#include "protocol/trust/identity.h"

/* What every login draws on, borrowed. */
struct logins {
	struct wl_event_loop *loop;
	const struct settings *settings;
	const struct mws_identity *host;
	struct checks *checks;
	struct sessions *sessions;
	struct wl_list list, greeters; /* the caller makes them empty */
	uint16_t port; /* for invitations; 0 until mwsd listens on one */
	struct ticket *ticket; /* under mwsd --stdio, where it is the only way in; else null */
};

/* Owns fd, the channel to a new link. */
void logins_add(struct logins *logins, int fd, const struct mws_msg_link_started *link);
/* The same for the link of a stream from a local user. False if it is turned away. */
bool logins_add_stream(struct logins *logins, int fd, uid_t uid);
/* Closes every link's channel. */
void logins_finish(struct logins *logins);
