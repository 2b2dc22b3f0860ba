/* Another of our processes: a channel that a Wayland event loop drives. */
#pragma once

#include "protocol/wire/channel.h"
#include <wayland-server-core.h>

struct peer;

/* Either handler may destroy the peer. */
struct peer_listener {
	/* To refuse msg, fill in fault and return false: it is answered with MWS_ERROR. */
	bool (*message)(void *data, const struct mws_msg *msg, struct mws_fault *fault);
	/* The other end closed, stopped reading, or made a fatal fault. Nothing follows. */
	void (*closed)(void *data);
};

/* Owns fd, even on failure. max_backlog is as for mws_channel_create. */
struct peer *peer_create(struct wl_event_loop *loop, int fd, size_t max_backlog,
			 const struct peer_listener *listener, void *data);
/* Writes as much of the backlog as the socket takes, and closes it. */
void peer_destroy(struct peer *peer);

/* From now on, a message of any type that allows does not pass is dropped, not sent. */
void peer_set_filter(struct peer *peer, bool (*allows)(uint16_t type));
/* What is sent during one turn of the loop leaves together, at its end. */
void peer_send(struct peer *peer, const struct mws_msg *msg);
/* Owns fd. */
void peer_send_with_fd(struct peer *peer, const struct mws_msg *msg, int fd);

/* For the counters, and for the descriptor that came with a message. */
struct mws_channel *peer_get_channel(const struct peer *peer);
