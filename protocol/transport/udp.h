/* UDP sockets that move many packets a call (GSO and GRO) where the kernel can. None blocks. */
#pragma once

#include "protocol/util/log.h"
#include "protocol/wire/buffer.h"
#include <netinet/in.h>

union mws_address {
	struct sockaddr any;
	struct sockaddr_in v4;
	struct sockaddr_in6 v6;
};

socklen_t mws_address_size(const union mws_address *address);
uint16_t mws_address_port(const union mws_address *address);
bool mws_address_is_same_host(const union mws_address *a, const union mws_address *b);
/* What one sender commands, for limits: an IPv4 address, or a whole IPv6 /64. */
uint64_t mws_address_get_source(const union mws_address *address);
/* An IPv4 address shows as one, even from an IPv6 socket. */
void mws_address_format(const union mws_address *address, char text[INET6_ADDRSTRLEN]);

/* The two ends of a packet's journey. */
struct mws_route_ends {
	union mws_address local, peer;
};

bool mws_route_ends_equal(const struct mws_route_ends *a, const struct mws_route_ends *b);

struct mws_datagram {
	uint8_t *data;
	size_t size;
	int64_t arrived_us;
	struct mws_route_ends ends; /* only from a listening socket */
};

struct mws_udp;

/* Each gives null, with errno set, on failure. */
struct mws_udp *mws_udp_connect(const union mws_address *peer);
struct mws_udp *mws_udp_listen(const union mws_address *local);
/* Takes over one peer's packets from the listening socket of the same port. */
struct mws_udp *mws_udp_branch(const struct mws_route_ends *ends);
void mws_udp_destroy(struct mws_udp *udp);

/* Owns fd, the socket of another branch, and closes its own. */
void mws_udp_replace_socket(struct mws_udp *udp, int fd, const struct mws_route_ends *ends);
/* Connects anew if the peer is now reached from another of our addresses, and says whether. */
bool mws_udp_follow_route(struct mws_udp *udp);

int mws_udp_get_fd(const struct mws_udp *udp);
/* A listening socket has no peer. */
const struct mws_route_ends *mws_udp_get_ends(const struct mws_udp *udp);
/* The errno of the network's latest complaint, or 0. Anyone on the path can forge one. */
int mws_udp_get_error(const struct mws_udp *udp);

/* False when none waits. The datagram lasts until the next call. */
bool mws_udp_receive(struct mws_udp *udp, struct mws_datagram *datagram);
/* Whether datagrams that poll() knows nothing of are left from the last read. */
bool mws_udp_has_unread(const struct mws_udp *udp);

/* Leaves by the next flush at the latest. What the kernel refuses is lost. */
void mws_udp_send(struct mws_udp *udp, struct mws_bytes packet);
void mws_udp_flush(struct mws_udp *udp);
/* At once, and between these ends whatever the socket's own are. */
void mws_udp_reply(struct mws_udp *udp, const struct mws_route_ends *ends, struct mws_bytes packet);
