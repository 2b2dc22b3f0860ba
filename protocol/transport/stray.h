/*
 * The line between a listener and one of its links, a SOCK_SEQPACKET pair. The listener sends
 * strays: packets with the link's tag that came to the listening socket. The link sends a stray's
 * ends alone to ask for a socket between them, and they come back with that socket. Nothing blocks.
 */
#pragma once

#include "protocol/transport/packet.h"
#include "protocol/transport/udp.h"

struct mws_stray {
	struct mws_route_ends ends;
	int64_t arrived_us;
	uint8_t data[MWS_PACKET_MAX_SIZE];
};

/* Sends a copy of socket too, unless that is -1. What does not fit in the line is lost. */
void mws_stray_send(int fd, const struct mws_datagram *datagram, int socket);
/* datagram then points into space. *socket is -1 if none came; a null socket accepts none. */
bool mws_stray_receive(int fd, struct mws_stray *space, struct mws_datagram *datagram, int *socket);
