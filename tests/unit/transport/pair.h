/* A client and a server in one process, joined by loopback sockets through a meddler. */
#pragma once

#include "protocol/transport/acceptor.h"
#include "protocol/transport/assoc.h"
#include "protocol/trust/identity.h"
#include "protocol/util/clock.h"
#include "tests/unit/test.h"

struct end {
	struct mws_assoc *assoc;
	struct mws_identity identity;
	bool distrusts, secured, ended;
	enum mws_assoc_end how;
	/* Of the messages received */
	size_t count, counts[MWS_STREAM_COUNT], last_size, out_of_order, corrupt;
	uint32_t last_serial;
	uint16_t last_stream;
};

struct packet {
	bool to_server;
	size_t size;
	uint8_t data[2048];
};

struct pair {
	struct end client, server;
	struct mws_acceptor *acceptor;
	SSL_CTX *context;
	bool refusing;

	int front, back; /* the meddler's sockets, towards the client and the server */
	union mws_address front_address, client_address;
	/* Sees each packet and may change it; false drops it. */
	bool (*meddle)(struct pair *pair, struct packet *packet);
	struct packet kept;
	uint64_t seed;
	size_t packets, largest_packet, meddled, wake_ups;
};

/* cmocka's set-up and tear-down. */
int pair_set_up(void **state);
int pair_tear_down(void **state);

/* host is a numeric loopback address. */
void pair_listen(struct pair *pair, const char *host);
void pair_connect(struct pair *pair, const union mws_address *address);
/* Both of those, through the meddler, until both ends are secured. */
void pair_open(struct pair *pair);
void pair_inject(struct pair *pair, const struct packet *packet);

/* Waits once, and fails the test at the deadline. */
void pair_step(struct pair *pair, int64_t deadline_us);
#define RUN_UNTIL(pair, condition) \
	for (int64_t limit_us = mws_now_us() + 30 * MWS_SECOND; !(condition);) \
	pair_step(pair, limit_us)

/* A message of at least four bytes, whose content the receiver checks against its serial. */
void end_send(struct end *end, uint16_t stream, uint32_t serial, size_t size);
