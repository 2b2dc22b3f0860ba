#include "compositor/link/lobby.h"

#include <assert.h>
#include <string.h>
#include <unistd.h>

void lobby_finish(struct lobby *lobby)
{
	while (lobby->count)
		lobby_remove(lobby, lobby->count - 1);
}

static size_t count_from(const struct lobby *lobby, const union mws_address *peer)
{
	uint64_t source = mws_address_get_source(peer);
	size_t count = 0;
	for (size_t i = 0; i < lobby->count; i++)
		count += mws_address_get_source(&lobby->places[i].peer) == source;
	return count;
}

bool lobby_make_room(struct lobby *lobby, const union mws_address *peer)
{
	size_t own = count_from(lobby, peer);
	if (lobby->count < LOBBY_SIZE)
		return own < LOBBY_MAX_PER_SOURCE;
	size_t most = 0, oldest = 0;
	for (size_t i = 0; i < lobby->count; i++) {
		size_t count = count_from(lobby, &lobby->places[i].peer);
		if (count > most) {
			most = count;
			oldest = i;
		}
	}
	/* Two sources that are nearly level would take a place from each other for ever. */
	if (own && most <= own + 1)
		return false;
	lobby_remove(lobby, oldest);
	return true;
}

void lobby_add(struct lobby *lobby, struct lobby_place place)
{
	assert(lobby->count < LOBBY_SIZE);
	lobby->places[lobby->count++] = place;
}

void lobby_remove(struct lobby *lobby, size_t index)
{
	struct lobby_place *place = &lobby->places[index];
	close(place->fd);
	memmove(place, place + 1, (--lobby->count - index) * sizeof(*place));
}

bool lobby_has_udp_peer(const struct lobby *lobby, const union mws_address *peer)
{
	for (size_t i = 0; i < lobby->count; i++)
		if (lobby->places[i].over_udp &&
		    memcmp(&lobby->places[i].peer, peer, mws_address_size(peer)) == 0)
			return true;
	return false;
}
