#include "protocol/transport/acceptor.h"

#include "protocol/transport/carrier.h"
#include "protocol/transport/packet.h"
#include "protocol/util/clock.h"
#include <errno.h>
#include <openssl/evp.h>
#include <openssl/rand.h>
#include <stdlib.h>
#include <string.h>

enum {
	MAX_PACKETS_PER_CALL = 64,
	/* A forged source address gets no more than this many times what was sent in its name. */
	MAX_AMPLIFICATION = 3,
	/* Once packets wait so long, each source's handshake packets are rationed. */
	BEHIND_US = MWS_MS,
	RATION_INTERVAL_US = 5 * MWS_MS,
	RATION_BURST = 256,
	RATION_BITS = 10,
	/* A stream has only one peer. */
	STREAM_ORIGIN = 1,
	STREAM_HANDSHAKE_TIMEOUT_US = 10 * MWS_SECOND,
};

struct mws_acceptor {
	struct mws_udp *udp;
	struct mws_sctp *sctp;
	uint8_t origin_key[16];
	uint64_t ration_key;
	int64_t rations_paid_until_us[1 << RATION_BITS];
	struct mws_route_ends ends; /* of the latest packet */
	struct mws_sctp *caller;
	uint32_t caller_tag;
	mws_stray_handler *handle_stray;
	void *data;
	/* It is held back so that the caller's next packet finds its own socket ready. */
	size_t answer_size;
	uint8_t answer[MWS_PACKET_MAX_SIZE];
};

static void handle_sctp_output(void *data, struct mws_bytes packet, bool timeout)
{
	struct mws_acceptor *acceptor = data;
	if (packet.size > sizeof(acceptor->answer))
		return;
	memcpy(acceptor->answer, packet.data, packet.size);
	acceptor->answer_size = packet.size;
	mws_packet_set_checksum(acceptor->answer, packet.size);
}

static void send_answer(struct mws_acceptor *acceptor)
{
	if (acceptor->answer_size)
		mws_udp_reply(acceptor->udp, &acceptor->ends,
			      (struct mws_bytes){ acceptor->answer, acceptor->answer_size });
	acceptor->answer_size = 0;
}

struct mws_acceptor *mws_acceptor_create(const union mws_address *address)
{
	struct mws_udp *udp = address ? mws_udp_listen(address) : NULL;
	if (address && !udp)
		return NULL;
	struct mws_acceptor *acceptor = calloc(1, sizeof(*acceptor));
	if (acceptor && RAND_bytes(acceptor->origin_key, sizeof(acceptor->origin_key)) == 1 &&
	    RAND_bytes((uint8_t *)&acceptor->ration_key, sizeof(acceptor->ration_key)) == 1 &&
	    (acceptor->sctp = mws_sctp_listen(handle_sctp_output, acceptor))) {
		acceptor->udp = udp;
		return acceptor;
	}
	free(acceptor);
	mws_udp_destroy(udp);
	errno = ENOMEM;
	return NULL;
}

void mws_acceptor_destroy(struct mws_acceptor *acceptor)
{
	if (!acceptor)
		return;
	mws_sctp_destroy(acceptor->caller);
	mws_sctp_destroy(acceptor->sctp);
	mws_udp_destroy(acceptor->udp);
	free(acceptor);
}

void mws_acceptor_set_stray_handler(struct mws_acceptor *acceptor, mws_stray_handler *handler,
				    void *data)
{
	acceptor->handle_stray = handler;
	acceptor->data = data;
}

int mws_acceptor_get_fd(const struct mws_acceptor *acceptor)
{
	return acceptor->udp ? mws_udp_get_fd(acceptor->udp) : -1;
}

const union mws_address *mws_acceptor_get_address(const struct mws_acceptor *acceptor)
{
	return acceptor->udp ? &mws_udp_get_ends(acceptor->udp)->local : NULL;
}

bool mws_acceptor_has_unread(const struct mws_acceptor *acceptor)
{
	return acceptor->udp && mws_udp_has_unread(acceptor->udp);
}

/* 0 on failure. */
static uintptr_t hash_origin(const struct mws_acceptor *acceptor)
{
	uint8_t hash[16];
	uintptr_t origin = 0;
	if (EVP_Q_mac(NULL, "SIPHASH", NULL, NULL, NULL, acceptor->origin_key,
		      sizeof(acceptor->origin_key), (const uint8_t *)&acceptor->ends,
		      sizeof(acceptor->ends), hash, sizeof(hash), NULL))
		memcpy(&origin, hash, sizeof(origin));
	return origin;
}

static bool is_handshake(const struct mws_datagram *datagram)
{
	struct mws_reader chunks =
		mws_packet_chunks((struct mws_bytes){ datagram->data, datagram->size });
	struct mws_chunk first;
	return mws_chunk_next(&chunks, &first) &&
		(first.type == MWS_CHUNK_INIT || first.type == MWS_CHUNK_COOKIE_ECHO) &&
		datagram->size <= MWS_PACKET_MAX_SIZE &&
		mws_packet_check(datagram->data, datagram->size);
}

/*
 * An INIT costs far more to answer than to drop, so a flood of them would fill the socket's buffer
 * against everyone. While we keep up there is no limit, for a forger to use up in another's name.
 */
static bool has_ration(struct mws_acceptor *acceptor, const struct mws_datagram *datagram)
{
	int64_t now_us = mws_now_us();
	uint64_t hash = mws_address_get_source(&datagram->ends.peer) * (acceptor->ration_key | 1);
	return now_us - datagram->arrived_us < BEHIND_US ||
		mws_rate_allows(&acceptor->rations_paid_until_us[hash >> (64 - RATION_BITS)],
				RATION_INTERVAL_US, RATION_BURST, now_us);
}

static bool is_stray(const struct mws_datagram *datagram)
{
	return datagram->size > MWS_PACKET_HEADER_SIZE && datagram->size <= MWS_PACKET_MAX_SIZE &&
		(datagram->data[MWS_PACKET_HEADER_SIZE] == MWS_CHUNK_SEALED ||
		 datagram->data[MWS_PACKET_HEADER_SIZE] == MWS_CHUNK_PIECE);
}

const union mws_address *mws_acceptor_next(struct mws_acceptor *acceptor)
{
	mws_sctp_tick(mws_now_us());
	struct mws_datagram datagram;
	for (int i = 0; i < MAX_PACKETS_PER_CALL && mws_udp_receive(acceptor->udp, &datagram);
	     i++) {
		if (acceptor->handle_stray && is_stray(&datagram))
			acceptor->handle_stray(acceptor->data, &datagram);
		acceptor->ends = datagram.ends;
		uintptr_t origin = is_handshake(&datagram) && has_ration(acceptor, &datagram)
			? hash_origin(acceptor)
			: 0;
		if (!origin)
			continue;
		acceptor->answer_size = 0;
		struct mws_bytes packet = { datagram.data, datagram.size };
		acceptor->caller = mws_sctp_accept(acceptor->sctp, origin, packet);
		acceptor->caller_tag = mws_packet_get_tag(packet);
		if (acceptor->caller)
			return &acceptor->ends.peer;
		if (acceptor->answer_size <= MAX_AMPLIFICATION * datagram.size)
			send_answer(acceptor);
	}
	return NULL;
}

uint32_t mws_acceptor_get_caller_tag(const struct mws_acceptor *acceptor)
{
	return acceptor->caller_tag;
}

struct mws_carrier *mws_acceptor_take_caller(struct mws_acceptor *acceptor)
{
	struct mws_udp *udp = mws_udp_branch(&acceptor->ends);
	if (!udp) {
		mws_acceptor_refuse_caller(acceptor);
		return NULL;
	}
	send_answer(acceptor);
	struct mws_sctp *caller = acceptor->caller;
	acceptor->caller = NULL;
	return mws_carrier_accept(mws_medium_from_udp(udp), caller);
}

static struct mws_sctp *await_handshake(struct mws_acceptor *acceptor, struct mws_medium medium,
					int64_t deadline_us)
{
	struct pollfd fd = { .fd = medium.impl->get_fd(medium.self), .events = POLLIN };
	struct mws_sctp *caller = NULL;
	while (!caller && !medium.impl->get_end(medium.self) && mws_now_us() < deadline_us) {
		mws_poll_until(&fd, 1,
			       MWS_MIN(deadline_us, medium.impl->get_deadline_us(medium.self)));
		mws_sctp_tick(mws_now_us());
		struct mws_datagram datagram;
		acceptor->answer_size = 0;
		if (medium.impl->receive(medium.self, &datagram) && is_handshake(&datagram))
			caller =
				mws_sctp_accept(acceptor->sctp, STREAM_ORIGIN,
						(struct mws_bytes){ datagram.data, datagram.size });
		if (acceptor->answer_size)
			medium.impl->send(
				medium.self,
				(struct mws_bytes){ acceptor->answer, acceptor->answer_size });
		medium.impl->flush(medium.self);
	}
	return caller;
}

struct mws_carrier *mws_acceptor_take_stream(struct mws_acceptor *acceptor, int fd)
{
	mws_udp_destroy(acceptor->udp);
	acceptor->udp = NULL;
	struct mws_medium medium = mws_medium_from_stream(fd);
	if (!medium.self)
		return NULL;
	struct mws_sctp *caller =
		await_handshake(acceptor, medium, mws_now_us() + STREAM_HANDSHAKE_TIMEOUT_US);
	if (caller)
		return mws_carrier_accept(medium, caller);
	medium.impl->destroy(medium.self);
	return NULL;
}

void mws_acceptor_refuse_caller(struct mws_acceptor *acceptor)
{
	mws_sctp_set_output(acceptor->caller, handle_sctp_output, acceptor);
	acceptor->answer_size = 0;
	mws_acceptor_forget_caller(acceptor);
	send_answer(acceptor);
}

void mws_acceptor_forget_caller(struct mws_acceptor *acceptor)
{
	mws_sctp_destroy(acceptor->caller);
	acceptor->caller = NULL;
}
