#include "protocol/transport/roamer.h"

#include <openssl/rand.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
	/* A HEARTBEAT chunk with one parameter, which any SCTP echoes. */
	CHALLENGE_SIZE = 16,
	NONCE_SIZE = 8,
	RETRY_US = 10 * MWS_MS,
};

struct mws_roamer {
	int fd;
	struct mws_udp *udp;
	struct mws_stray stray;
	struct {
		struct mws_route_ends ends; /* all zeros if there is none */
		uint8_t challenge[CHALLENGE_SIZE];
		bool proved;
		int64_t retry_us;
	} candidate;
};

struct mws_roamer *mws_roamer_create(int fd, struct mws_udp *udp)
{
	struct mws_roamer *roamer = calloc(1, sizeof(*roamer));
	if (!roamer) {
		close(fd);
		return NULL;
	}
	roamer->fd = fd;
	roamer->udp = udp;
	return roamer;
}

void mws_roamer_destroy(struct mws_roamer *roamer)
{
	if (!roamer)
		return;
	close(roamer->fd);
	free(roamer);
}

enum mws_roamer_news mws_roamer_receive(struct mws_roamer *roamer, struct mws_datagram *datagram)
{
	int socket;
	if (!mws_stray_receive(roamer->fd, &roamer->stray, datagram, &socket))
		return MWS_ROAMER_NOTHING;
	if (socket < 0)
		return MWS_ROAMER_PACKET;
	bool same_host = mws_address_is_same_host(&datagram->ends.peer,
						  &mws_udp_get_ends(roamer->udp)->peer);
	mws_udp_replace_socket(roamer->udp, socket, &datagram->ends);
	memset(&roamer->candidate, 0, sizeof(roamer->candidate));
	return same_host ? MWS_ROAMER_NEW_PORT : MWS_ROAMER_NEW_ADDRESS;
}

static bool nominate(struct mws_roamer *roamer, const struct mws_route_ends *ends)
{
	memset(&roamer->candidate, 0, sizeof(roamer->candidate));
	uint8_t *challenge = roamer->candidate.challenge;
	const uint8_t head[CHALLENGE_SIZE - NONCE_SIZE] = {
		MWS_CHUNK_HEARTBEAT, 0, 0, CHALLENGE_SIZE, 0, 1, 0, 4 + NONCE_SIZE,
	};
	memcpy(challenge, head, sizeof(head));
	if (RAND_bytes(challenge + sizeof(head), NONCE_SIZE) != 1)
		return false;
	roamer->candidate.ends = *ends;
	return true;
}

static bool has_echo(const struct mws_roamer *roamer, struct mws_bytes packet)
{
	struct mws_bytes wanted = { roamer->candidate.challenge + 4, CHALLENGE_SIZE - 4 };
	struct mws_reader chunks = mws_packet_chunks(packet);
	for (struct mws_chunk chunk; mws_chunk_next(&chunks, &chunk);)
		if (chunk.type == MWS_CHUNK_HEARTBEAT_ACK && mws_bytes_equal(chunk.value, wanted))
			return true;
	return false;
}

void mws_roamer_follow(struct mws_roamer *roamer, const struct mws_route_ends *ends,
		       struct mws_bytes packet, struct mws_path *path, int64_t now_us)
{
	if (mws_route_ends_equal(ends, mws_udp_get_ends(roamer->udp)) ||
	    (!mws_route_ends_equal(ends, &roamer->candidate.ends) && !nominate(roamer, ends)))
		return;
	if (!roamer->candidate.proved && has_echo(roamer, packet))
		roamer->candidate.proved = true;
	else if (now_us < roamer->candidate.retry_us)
		return;
	roamer->candidate.retry_us = now_us + RETRY_US;
	if (roamer->candidate.proved) {
		mws_stray_send(roamer->fd, &(struct mws_datagram){ .ends = *ends }, -1);
		return;
	}
	/* Only ever one for one, and under three times the least that could have caused it. */
	uint8_t datagram[MWS_PACKET_MAX_SIZE];
	size_t size = mws_path_seal_aside(
		path, (struct mws_bytes){ roamer->candidate.challenge, CHALLENGE_SIZE }, datagram);
	if (size)
		mws_udp_reply(roamer->udp, ends, (struct mws_bytes){ datagram, size });
}
