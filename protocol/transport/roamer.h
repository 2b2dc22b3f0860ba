/*
 * How the server's end follows a client to a new address. Its socket hears only the old one, so the
 * listener passes on the strays, and makes a new socket once the address has met a challenge.
 */
#pragma once

#include "protocol/transport/path.h"
#include "protocol/transport/stray.h"

struct mws_roamer;

enum mws_roamer_news {
	MWS_ROAMER_NOTHING,
	MWS_ROAMER_PACKET,
	MWS_ROAMER_NEW_PORT,
	MWS_ROAMER_NEW_ADDRESS,
};

/* Owns fd, the line to the listener, even on failure. Borrows udp, whose socket it replaces. */
struct mws_roamer *mws_roamer_create(int fd, struct mws_udp *udp);
void mws_roamer_destroy(struct mws_roamer *roamer);

/* Reads one thing from the listener. A packet lasts until the next call. */
enum mws_roamer_news mws_roamer_receive(struct mws_roamer *roamer, struct mws_datagram *datagram);
/* For a stray that has opened into packet, and whose number is the highest yet. */
void mws_roamer_follow(struct mws_roamer *roamer, const struct mws_route_ends *ends,
		       struct mws_bytes packet, struct mws_path *path, int64_t now_us);
