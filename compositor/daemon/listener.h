/* mwsd's end of the process that listens on the network and starts the links. */
#pragma once

#include "compositor/daemon/settings.h"
#include "protocol/trust/identity.h"
#include "protocol/wire/message.h"
#include <wayland-server-core.h>

struct listener;

struct listener_handlers {
	/* fd is the channel to the new link, and now the handler's. */
	void (*link_started)(void *data, int fd, const struct mws_msg_link_started *link);
	/* port is 0 if there is none. */
	void (*listening)(void *data, uint16_t port);
	/* It cannot listen, or it has died. Nothing follows. */
	void (*failed)(void *data, const struct mws_error *error);
};

/* A null address is every one, "none" is none, and port 0 any that is free. */
struct listener *listener_start(struct wl_event_loop *loop, const struct settings *settings,
				const struct mws_identity *host,
				const struct listener_handlers *handlers, void *data,
				struct mws_error *error);
/* Waits for the process to exit, so that the port is free again. */
void listener_destroy(struct listener *listener);

/* Has a link started for a local user's stream, with channel as its way to us. Owns both. */
void listener_add_stream(struct listener *listener, uid_t uid, int stream, int channel);
