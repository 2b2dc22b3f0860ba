/*
 * The links whose users are not yet proved. When it is full, a newcomer takes the place of the
 * oldest from the source that has most, so strangers who never finish cannot keep users out.
 */
#pragma once

#include "protocol/transport/udp.h"

/* A little under mwsd's usual MaxStartups, which also counts links that are on their way out. */
#define LOBBY_SIZE 96
#define LOBBY_MAX_PER_SOURCE 64

/* It starts as all zeros. */
struct lobby {
	size_t count;
	struct lobby_place {
		union mws_address peer;
		bool over_udp;
		/* A pipe that ends when the link has logged in or gone. Closing it ends the link.
		 */
		int fd;
	} places[LOBBY_SIZE]; /* the oldest first */
};

void lobby_finish(struct lobby *lobby);

/* Whether there is now a place for this peer. */
bool lobby_make_room(struct lobby *lobby, const union mws_address *peer);
/* Owns the place's fd. */
void lobby_add(struct lobby *lobby, struct lobby_place place);
void lobby_remove(struct lobby *lobby, size_t index);
bool lobby_has_udp_peer(const struct lobby *lobby, const union mws_address *peer);
