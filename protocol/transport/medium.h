/* What moves one association's packets: a connected UDP socket, or a stream. No call blocks. */
#pragma once

#include "protocol/transport/udp.h"

struct mws_medium {
	const struct mws_medium_impl *impl;
	void *self; /* null if it could not be made */
	struct mws_udp *udp; /* for roaming; null for a stream */
};

/* As the calls of udp.h. */
struct mws_medium_impl {
	void (*destroy)(void *self);
	int (*get_fd)(const void *self);
	int (*get_error)(const void *self);
	/* When to receive and flush, even if the descriptor is not readable. */
	int64_t (*get_deadline_us)(const void *self);
	bool (*receive)(void *self, struct mws_datagram *datagram);
	void (*send)(void *self, struct mws_bytes packet);
	void (*flush)(void *self);
	/* Why nothing more will ever arrive, or null. */
	const char *(*get_end)(const void *self);
};

/* Owns udp, which may be null. */
struct mws_medium mws_medium_from_udp(struct mws_udp *udp);
/* Each packet follows its size, in two bytes. Owns fd, a stream socket, even on failure. */
struct mws_medium mws_medium_from_stream(int fd);
