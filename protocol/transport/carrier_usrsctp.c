/* usrsctp on a medium. Beneath it, each packet is sealed, paced and repaired. */
#include "protocol/transport/carrier_impl.h"
#include "protocol/transport/path.h"
#include "protocol/transport/roamer.h"
#include "protocol/transport/valve.h"
#include <assert.h>
#include <errno.h>
#include <openssl/rand.h>
#include <stdlib.h>
#include <string.h>

enum {
	/* A client that goes unanswered for so long looks, so often, for a new address of its own.
	 */
	ROUTE_DOUBT_US = 200 * MWS_MS,
	ROUTE_CHECK_US = 50 * MWS_MS,
	/* So that a flood cannot keep the owner from its other work. */
	MAX_PACKETS_PER_DISPATCH = 256,
	/* SCTP's room that only urgent messages may take. */
	URGENT_RESERVE = 256 * 1024,
	/* The share of a full packet that is message. */
	PAYLOAD_PERCENT = 100 * MWS_MAX_VIDEO_MESSAGE_SIZE / MWS_PACKET_FULL_COST,
};

struct carrier {
	struct mws_carrier base;
	struct mws_medium medium;
	struct mws_sctp *sctp;
	struct mws_flight *flight;
	struct mws_path *path; /* null until there are secrets */
	struct mws_roamer *roamer; /* null at the client, and on a stream */
	struct mws_pieces pieces;
	struct mws_valve *valve; /* null unless the client turns out not to seal its packets */
	uint64_t max_bytes_per_s;
	bool sealing;
	bool handshake_stalled; /* perhaps because its packets are too large */
	uint8_t header[MWS_PACKET_HEADER_SIZE]; /* of SCTP's latest unsealed packet */
	struct mws_handling handling; /* for the message that SCTP is being given */
	int64_t route_checked_us, full_since_us;
	struct mws_assoc_stats stats;
};

static const struct mws_handling usual_handling = { .expires_us = MWS_NEVER };

static void send_datagram(void *data, struct mws_bytes datagram)
{
	struct carrier *carrier = data;
	carrier->stats.sent_packets++;
	carrier->stats.sent_bytes += datagram.size;
	carrier->medium.impl->send(carrier->medium.self, datagram);
	/* The peer may be Linux's SCTP in UDP, which panics on a batch that a veth leaves whole. */
	if (!carrier->sealing)
		carrier->medium.impl->flush(carrier->medium.self);
}

static void handle_sctp_output(void *data, struct mws_bytes packet, bool timeout)
{
	struct carrier *carrier = data;
	uint8_t copy[MWS_PACKET_MAX_SIZE];
	if (carrier->sealing) {
		mws_path_send(carrier->path, packet, timeout, carrier->handling,
			      carrier->base.now_us);
	} else if (packet.size <= sizeof(copy)) {
		if (mws_packet_has_chunk(packet, MWS_CHUNK_DATA))
			memcpy(carrier->header, packet.data, sizeof(carrier->header));
		memcpy(copy, packet.data, packet.size);
		if (mws_packet_has_chunk(packet, MWS_CHUNK_INIT))
			packet.size = mws_packet_pad_init(copy, packet.size);
		mws_packet_set_checksum(copy, packet.size);
		packet.data = copy;
		send_datagram(carrier, packet);
		/* There are no receipts yet to probe with, and few packets: try both ways. */
		bool is_large = packet.size > MWS_THIRD_PACKET_SIZE;
		carrier->handshake_stalled |= timeout && is_large;
		if (carrier->handshake_stalled && is_large)
			mws_pieces_cut(packet, MWS_THIRD_PACKET_SIZE, send_datagram, carrier);
	}
}

static void start_sealing(struct carrier *carrier)
{
	carrier->sealing = true;
	mws_valve_destroy(carrier->valve);
	carrier->valve = NULL;
	mws_path_set_header(carrier->path, carrier->header);
	mws_sctp_relax_timer(carrier->sctp);
}

static int64_t keep_alive_deadline_us(const struct carrier *carrier)
{
	bool idle = mws_flight_get_stats(carrier->flight).unanswered_since_us == MWS_NEVER;
	int64_t interval_us =
		carrier->base.is_client ? MWS_CLIENT_KEEP_ALIVE_US : MWS_KEEP_ALIVE_US;
	return carrier->sealing && idle ? carrier->base.heard_us + interval_us : MWS_NEVER;
}

static int64_t route_deadline_us(const struct carrier *carrier)
{
	if (!carrier->base.is_client || !carrier->sealing || !carrier->medium.udp)
		return MWS_NEVER;
	int64_t since_us = mws_flight_get_stats(carrier->flight).unanswered_since_us;
	if (since_us == MWS_NEVER)
		return MWS_NEVER;
	return MWS_MAX(since_us + ROUTE_DOUBT_US, carrier->route_checked_us + ROUTE_CHECK_US);
}

static void check_route(struct carrier *carrier)
{
	if (carrier->base.now_us < route_deadline_us(carrier))
		return;
	carrier->route_checked_us = carrier->base.now_us;
	if (!mws_udp_follow_route(carrier->medium.udp))
		return;
	char address[INET6_ADDRSTRLEN];
	mws_address_format(&mws_udp_get_ends(carrier->medium.udp)->local, address);
	mws_log(MWS_LOG_DEBUG, "our address is now %s", address);
	mws_path_reroute(carrier->path, true, carrier->base.now_us);
}

static bool was_refused(const struct carrier *carrier)
{
	/* Later on, ICMP would let any stranger end the association. */
	return !carrier->base.heard && carrier->medium.impl->get_error(carrier->medium.self);
}

static bool open_datagram(struct carrier *carrier, const struct mws_datagram *datagram,
			  bool is_stray, struct mws_bytes *packet)
{
	if (!carrier->path)
		return false;
	uint64_t opened_end = mws_path_get_opened_end(carrier->path);
	enum mws_path_verdict verdict = mws_path_open(carrier->path, datagram->data, datagram->size,
						      datagram->arrived_us, packet);
	if (verdict == MWS_PATH_LIED)
		mws_carrier_end(&carrier->base, MWS_ASSOC_FAILED,
				"the peer acknowledged what was never sent");
	if (verdict != MWS_PATH_OPENED)
		return false;
	if (!carrier->sealing)
		start_sealing(carrier);
	/* A packet that was overtaken tells only where the client used to be. */
	if (is_stray && mws_path_get_opened_end(carrier->path) > opened_end)
		mws_roamer_follow(carrier->roamer, &datagram->ends, *packet, carrier->path,
				  carrier->base.now_us);
	return true;
}

static void handle_whole(struct carrier *carrier, const struct mws_datagram *datagram,
			 bool is_stray)
{
	struct mws_bytes packet = { datagram->data, datagram->size };
	if ((carrier->sealing || is_stray || mws_packet_has_chunk(packet, MWS_CHUNK_SEALED)) &&
	    !open_datagram(carrier, datagram, is_stray, &packet))
		return;
	carrier->base.heard = true;
	carrier->base.heard_us = carrier->base.now_us;
	carrier->stats.received_packets++;
	carrier->stats.received_bytes += datagram->size;
	if (packet.size)
		mws_sctp_input(carrier->sctp, packet);
}

static void handle_datagram(struct carrier *carrier, const struct mws_datagram *datagram,
			    bool is_stray)
{
	if (!mws_packet_check(datagram->data, datagram->size))
		return;
	if (datagram->data[MWS_PACKET_HEADER_SIZE] != MWS_CHUNK_PIECE) {
		handle_whole(carrier, datagram, is_stray);
		return;
	}
	uint8_t space[MWS_PACKET_MAX_SIZE];
	struct mws_datagram whole = *datagram;
	whole.data = space;
	whole.size = mws_pieces_join(&carrier->pieces,
				     (struct mws_bytes){ datagram->data, datagram->size }, space);
	if (mws_packet_check(whole.data, whole.size))
		handle_whole(carrier, &whole, is_stray);
}

static void destroy(struct mws_carrier *base)
{
	struct carrier *carrier = (struct carrier *)base;
	mws_sctp_destroy(carrier->sctp);
	carrier->medium.impl->flush(carrier->medium.self);
	carrier->medium.impl->destroy(carrier->medium.self);
	mws_roamer_destroy(carrier->roamer);
	mws_path_destroy(carrier->path);
	mws_flight_destroy(carrier->flight);
	mws_valve_destroy(carrier->valve);
	free(carrier);
}

static bool set_secrets(struct mws_carrier *base, struct mws_secret *sending,
			struct mws_secret *receiving)
{
	struct carrier *carrier = (struct carrier *)base;
	carrier->path =
		mws_path_create(sending, receiving, carrier->flight, send_datagram, carrier);
	if (carrier->path && base->is_client)
		start_sealing(carrier);
	return carrier->path;
}

static void limit_rate(struct mws_carrier *base, uint64_t bytes_per_s)
{
	struct carrier *carrier = (struct carrier *)base;
	carrier->max_bytes_per_s = bytes_per_s;
	mws_flight_limit_rate(carrier->flight, bytes_per_s);
	if (carrier->valve)
		mws_valve_limit_rate(carrier->valve, bytes_per_s);
}

static int get_fd(const struct mws_carrier *base)
{
	const struct carrier *carrier = (const struct carrier *)base;
	return carrier->medium.impl->get_fd(carrier->medium.self);
}

static int64_t get_deadline_us(const struct mws_carrier *base)
{
	const struct carrier *carrier = (const struct carrier *)base;
	const int64_t deadlines_us[] = {
		carrier->medium.impl->get_deadline_us(carrier->medium.self),
		keep_alive_deadline_us(carrier),
		route_deadline_us(carrier),
		mws_sctp_get_deadline_us(carrier->sctp),
		carrier->sealing ? mws_path_get_deadline_us(carrier->path) : MWS_NEVER,
		carrier->valve ? mws_valve_get_deadline_us(carrier->valve) : MWS_NEVER,
	};
	int64_t earliest_us = was_refused(carrier) ? 0 : MWS_NEVER;
	for (size_t i = 0; i < MWS_LENGTH(deadlines_us); i++)
		earliest_us = MWS_MIN(earliest_us, deadlines_us[i]);
	return earliest_us;
}

static int64_t get_unanswered_since_us(const struct mws_carrier *base)
{
	const struct carrier *carrier = (const struct carrier *)base;
	int64_t since_us = carrier->valve
		? mws_valve_get_unanswered_since_us(carrier->valve)
		: mws_flight_get_stats(carrier->flight).unanswered_since_us;
	return MWS_MIN(since_us, carrier->full_since_us);
}

/*
 * Receipts may come while SCTP is stuck: the peer sends no SACKs, or the wall clock, by which
 * usrsctp abandons a lost message, has been set back.
 */
static void watch_window(struct carrier *carrier)
{
	if (!carrier->sealing || mws_sctp_has_room(carrier->sctp, MWS_MAX_MESSAGE_SIZE))
		carrier->full_since_us = MWS_NEVER;
	else
		carrier->full_since_us = MWS_MIN(carrier->full_since_us, carrier->base.now_us);
}

static void advance(struct mws_carrier *base)
{
	struct carrier *carrier = (struct carrier *)base;
	mws_sctp_tick(base->now_us);
	if (carrier->sealing)
		mws_path_flush(carrier->path, base->now_us);
	if (carrier->valve)
		mws_valve_settle(carrier->valve, mws_sctp_count_held_bytes(carrier->sctp),
				 base->now_us);
}

static void flush(struct mws_carrier *base)
{
	struct carrier *carrier = (struct carrier *)base;
	carrier->medium.impl->flush(carrier->medium.self);
}

static void dispatch(struct mws_carrier *base)
{
	struct carrier *carrier = (struct carrier *)base;
	mws_sctp_tick(base->now_us);
	struct mws_datagram datagram;
	for (int i = 0; i < MAX_PACKETS_PER_DISPATCH &&
	     carrier->medium.impl->receive(carrier->medium.self, &datagram);
	     i++)
		handle_datagram(carrier, &datagram, false);
	if (carrier->sealing) {
		uint64_t missed = mws_path_count_missed(carrier->path);
		carrier->stats.lost_packets = MWS_MAX(carrier->stats.lost_packets, missed);
	}
	if (was_refused(carrier))
		mws_carrier_end(base, MWS_ASSOC_REFUSED,
				strerror(carrier->medium.impl->get_error(carrier->medium.self)));
	watch_window(carrier);
	mws_carrier_check_timeouts(base);
	if (base->now_us >= keep_alive_deadline_us(carrier))
		mws_flight_add(carrier->flight, (struct mws_bytes){ 0 }, true, MWS_NEVER);
	check_route(carrier);
	/* The owner may take long over the messages, and the peer's window waits on our receipt. */
	mws_carrier_advance(base, mws_now_us());
	flush(base);
}

static bool receive(struct mws_carrier *base, struct mws_sctp_message *message)
{
	struct carrier *carrier = (struct carrier *)base;
	if (mws_sctp_receive(carrier->sctp, message))
		return true;
	mws_carrier_check_state(base, mws_sctp_get_state(carrier->sctp), carrier->sealing);
	const char *cut = carrier->medium.impl->get_end(carrier->medium.self);
	if (cut && base->farewell_deadline_us != MWS_NEVER)
		mws_carrier_check_state(base, MWS_SCTP_CLOSED, true);
	else if (cut)
		mws_carrier_end(base, base->heard ? MWS_ASSOC_LOST : MWS_ASSOC_REFUSED, cut);
	return false;
}

static bool has_room(const struct mws_carrier *base, size_t size, bool urgent)
{
	const struct carrier *carrier = (const struct carrier *)base;
	return (carrier->valve ? mws_valve_has_room(carrier->valve, urgent)
			       : mws_flight_has_room(carrier->flight, urgent)) &&
		mws_sctp_has_room(carrier->sctp, size + (urgent ? 0 : URGENT_RESERVE));
}

/* A kernel's SCTP in UDP cannot seal packets, and without seals there are no receipts. */
static void do_without_seals(struct carrier *carrier)
{
	if (!(carrier->valve = mws_valve_create())) {
		mws_carrier_end(&carrier->base, MWS_ASSOC_FAILED, "out of memory");
		return;
	}
	mws_log(MWS_LOG_DEBUG, "the terminal does not seal its packets");
	mws_sctp_control_congestion(carrier->sctp);
	mws_valve_limit_rate(carrier->valve, carrier->max_bytes_per_s);
	advance(&carrier->base);
}

static void send_message(struct mws_carrier *base, const struct mws_sctp_message *message,
			 bool urgent)
{
	struct carrier *carrier = (struct carrier *)base;
	if (message->protocol != MWS_SCTP_PROTOCOL_TLS && !carrier->sealing && !carrier->valve)
		do_without_seals(carrier);
	carrier->handling.urgent = urgent;
	if (message->lifetime_us)
		carrier->handling.expires_us = base->now_us + message->lifetime_us;
	if (!mws_sctp_send(carrier->sctp, message))
		mws_carrier_end(base, MWS_ASSOC_FAILED, "SCTP refused a message");
	carrier->handling = usual_handling;
	if (carrier->valve)
		mws_valve_add(carrier->valve, message->size, urgent,
			      mws_sctp_count_held_bytes(carrier->sctp));
}

static bool shut_down(struct mws_carrier *base)
{
	struct carrier *carrier = (struct carrier *)base;
	if (mws_sctp_count_unacknowledged(carrier->sctp))
		return false;
	mws_sctp_shut_down(carrier->sctp);
	return true;
}

static struct mws_assoc_stats get_stats(const struct mws_carrier *base)
{
	const struct carrier *carrier = (const struct carrier *)base;
	struct mws_flight_stats flight = mws_flight_get_stats(carrier->flight);
	struct mws_assoc_stats stats = carrier->stats;
	stats.rtt_us = flight.rtt_us;
	stats.bytes_per_s = flight.bytes_per_s * PAYLOAD_PERCENT / 100;
	stats.guessed_bytes_per_s = flight.guessed_bytes_per_s * PAYLOAD_PERCENT / 100;
	stats.lost_packets += flight.lost_packets;
	if (carrier->valve)
		mws_valve_fill_stats(carrier->valve, &stats);
	return stats;
}

static const struct mws_carrier_impl impl = {
	.destroy = destroy,
	.set_secrets = set_secrets,
	.limit_rate = limit_rate,
	.get_fd = get_fd,
	.get_deadline_us = get_deadline_us,
	.get_unanswered_since_us = get_unanswered_since_us,
	.dispatch = dispatch,
	.receive = receive,
	.advance = advance,
	.has_room = has_room,
	.send = send_message,
	.shut_down = shut_down,
	.flush = flush,
	.get_stats = get_stats,
};

static struct carrier *create(struct mws_medium medium, bool is_client)
{
	uint64_t seed;
	struct carrier *carrier = medium.self ? calloc(1, sizeof(*carrier)) : NULL;
	if (!carrier || RAND_bytes((uint8_t *)&seed, sizeof(seed)) != 1 ||
	    !(carrier->flight = mws_flight_create(seed))) {
		if (medium.self)
			medium.impl->destroy(medium.self);
		free(carrier);
		return NULL;
	}
	mws_carrier_init(&carrier->base, &impl, is_client);
	carrier->medium = medium;
	carrier->handling = usual_handling;
	carrier->max_bytes_per_s = UINT64_MAX;
	carrier->full_since_us = MWS_NEVER;
	return carrier;
}

struct mws_carrier *mws_carrier_connect(struct mws_medium medium)
{
	struct carrier *carrier = create(medium, true);
	if (!carrier)
		return NULL;
	carrier->sctp = mws_sctp_connect(handle_sctp_output, carrier);
	if (!carrier->sctp) {
		destroy(&carrier->base);
		errno = ENOMEM;
		return NULL;
	}
	flush(&carrier->base);
	return &carrier->base;
}

struct mws_carrier *mws_carrier_accept(struct mws_medium medium, struct mws_sctp *sctp)
{
	struct carrier *carrier = create(medium, false);
	if (!carrier) {
		mws_sctp_destroy(sctp);
		return NULL;
	}
	carrier->sctp = sctp;
	mws_sctp_adopt(sctp);
	mws_sctp_set_output(sctp, handle_sctp_output, carrier);
	return &carrier->base;
}

bool mws_carrier_allow_roaming(struct mws_carrier *base, int fd)
{
	assert(base->impl == &impl);
	struct carrier *carrier = (struct carrier *)base;
	carrier->roamer = mws_roamer_create(fd, carrier->medium.udp);
	return carrier->roamer;
}

void mws_carrier_read_strays(struct mws_carrier *base)
{
	struct carrier *carrier = (struct carrier *)base;
	carrier->base.now_us = mws_now_us();
	mws_sctp_tick(carrier->base.now_us);
	for (int i = 0; i < MAX_PACKETS_PER_DISPATCH; i++) {
		struct mws_datagram datagram;
		enum mws_roamer_news news = mws_roamer_receive(carrier->roamer, &datagram);
		if (news == MWS_ROAMER_NOTHING)
			return;
		if (news == MWS_ROAMER_PACKET)
			handle_datagram(carrier, &datagram, true);
		else
			mws_path_reroute(carrier->path, news == MWS_ROAMER_NEW_ADDRESS,
					 carrier->base.now_us);
	}
}
