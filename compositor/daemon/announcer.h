/* Keeps an mws-announce running, for as long as the settings ask for one. */
#pragma once

#include "compositor/daemon/settings.h"
#include "compositor/ipc/peer.h"
#include "protocol/trust/known_hosts.h"

/* It starts zeroed. */
struct announcer {
	struct peer *helper;
	uint16_t port; /* for the caller to set, once mwsd listens on it */
	char name[MWS_MAX_HOST_LENGTH + 1];
};

/* Call when the port is known, and when the settings have changed. */
void announcer_update(struct announcer *announcer, struct wl_event_loop *loop,
		      const struct settings *settings);
void announcer_finish(struct announcer *announcer);
