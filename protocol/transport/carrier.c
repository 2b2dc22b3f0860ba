#include "protocol/transport/carrier.h"

#include "protocol/transport/path.h"
#include "protocol/transport/roamer.h"
#include <errno.h>
#include <openssl/rand.h>
#include <stdlib.h>
#include <string.h>

enum {
	ANSWER_TIMEOUT_US = 8 * MWS_SECOND,
	SILENCE_TIMEOUT_US = 20 * MWS_SECOND,
	KEEP_ALIVE_US = 5 * MWS_SECOND,
	/* Sooner, since a terminal must notice that its link has died in order to reconnect. */
	CLIENT_KEEP_ALIVE_US = 2 * MWS_SECOND,
	/* A client that goes unanswered for so long looks, so often, for a new address of its own.
	 */
	ROUTE_DOUBT_US = 200 * MWS_MS,
	ROUTE_CHECK_US = 50 * MWS_MS,
	/* By then the peer has everything, and only its farewell is missing. */
	FAREWELL_TIMEOUT_US = MWS_SECOND,
	/* So that a flood cannot keep the owner from its other work. */
	MAX_PACKETS_PER_DISPATCH = 256,
	/* SCTP's room that only urgent messages may take. */
	URGENT_RESERVE = 256 * 1024,
	/* The share of a full packet that is message. */
	PAYLOAD_PERCENT = 100 * MWS_MAX_VIDEO_MESSAGE_SIZE / MWS_PACKET_FULL_COST,
};

struct mws_carrier {
	struct mws_medium medium;
	struct mws_sctp *sctp;
	struct mws_flight *flight;
	struct mws_path *path; /* null until there are secrets */
	struct mws_roamer *roamer; /* null at the client, and on a stream */
	struct mws_pieces pieces;
	bool is_client, heard, sealing;
	bool handshake_stalled; /* perhaps because its packets are too large */
	uint8_t header[MWS_PACKET_HEADER_SIZE]; /* of SCTP's latest unsealed packet */
	struct mws_handling handling; /* for the message that SCTP is being given */
	int64_t now_us, heard_us, route_checked_us, farewell_deadline_us;
	bool closing;
	struct mws_ending ending;
	struct mws_assoc_stats stats;
};

static const struct mws_handling usual_handling = { .expires_us = MWS_NEVER };

static void end(struct mws_carrier *carrier, enum mws_assoc_end end, const char *reason)
{
	if (!carrier->ending.reason)
		carrier->ending = (struct mws_ending){ end, reason };
}

static void send_datagram(void *data, struct mws_bytes datagram)
{
	struct mws_carrier *carrier = data;
	carrier->stats.sent_packets++;
	carrier->stats.sent_bytes += datagram.size;
	carrier->medium.impl->send(carrier->medium.self, datagram);
}

static void handle_sctp_output(void *data, struct mws_bytes packet, bool timeout)
{
	struct mws_carrier *carrier = data;
	uint8_t copy[MWS_PACKET_MAX_SIZE];
	if (carrier->sealing) {
		mws_path_send(carrier->path, packet, timeout, carrier->handling, carrier->now_us);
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

static struct mws_carrier *create(struct mws_medium medium)
{
	uint64_t seed;
	struct mws_carrier *carrier = medium.self ? calloc(1, sizeof(*carrier)) : NULL;
	if (!carrier || RAND_bytes((uint8_t *)&seed, sizeof(seed)) != 1 ||
	    !(carrier->flight = mws_flight_create(seed))) {
		if (medium.self)
			medium.impl->destroy(medium.self);
		free(carrier);
		return NULL;
	}
	carrier->medium = medium;
	carrier->handling = usual_handling;
	carrier->now_us = carrier->heard_us = mws_now_us();
	carrier->farewell_deadline_us = MWS_NEVER;
	return carrier;
}

struct mws_carrier *mws_carrier_connect(struct mws_medium medium)
{
	struct mws_carrier *carrier = create(medium);
	if (!carrier)
		return NULL;
	carrier->is_client = true;
	carrier->sctp = mws_sctp_connect(handle_sctp_output, carrier);
	if (!carrier->sctp) {
		mws_carrier_destroy(carrier);
		errno = ENOMEM;
		return NULL;
	}
	carrier->medium.impl->flush(carrier->medium.self);
	return carrier;
}

struct mws_carrier *mws_carrier_accept(struct mws_medium medium, struct mws_sctp *sctp)
{
	struct mws_carrier *carrier = create(medium);
	if (!carrier) {
		mws_sctp_destroy(sctp);
		return NULL;
	}
	carrier->sctp = sctp;
	carrier->heard = true;
	mws_sctp_adopt(sctp);
	mws_sctp_set_output(sctp, handle_sctp_output, carrier);
	return carrier;
}

void mws_carrier_destroy(struct mws_carrier *carrier)
{
	if (!carrier)
		return;
	mws_sctp_destroy(carrier->sctp);
	carrier->medium.impl->flush(carrier->medium.self);
	carrier->medium.impl->destroy(carrier->medium.self);
	mws_roamer_destroy(carrier->roamer);
	mws_path_destroy(carrier->path);
	mws_flight_destroy(carrier->flight);
	free(carrier);
}

static void start_sealing(struct mws_carrier *carrier)
{
	carrier->sealing = true;
	mws_path_set_header(carrier->path, carrier->header);
	mws_sctp_relax_timer(carrier->sctp);
}

bool mws_carrier_set_secrets(struct mws_carrier *carrier, struct mws_secret *sending,
			     struct mws_secret *receiving)
{
	carrier->path =
		mws_path_create(sending, receiving, carrier->flight, send_datagram, carrier);
	if (carrier->path && carrier->is_client)
		start_sealing(carrier);
	return carrier->path;
}

void mws_carrier_limit_rate(struct mws_carrier *carrier, uint64_t bytes_per_s)
{
	mws_flight_limit_rate(carrier->flight, bytes_per_s);
}

int mws_carrier_get_fd(const struct mws_carrier *carrier)
{
	return carrier->medium.impl->get_fd(carrier->medium.self);
}

static int64_t silence_deadline_us(const struct mws_carrier *carrier)
{
	/* A peer that talks but never answers is as good as silent. */
	int64_t since_us = mws_flight_get_stats(carrier->flight).unanswered_since_us;
	return MWS_MIN(since_us, carrier->heard_us) +
		(carrier->heard ? SILENCE_TIMEOUT_US : ANSWER_TIMEOUT_US);
}

static int64_t keep_alive_deadline_us(const struct mws_carrier *carrier)
{
	bool idle = mws_flight_get_stats(carrier->flight).unanswered_since_us == MWS_NEVER;
	int64_t interval_us = carrier->is_client ? CLIENT_KEEP_ALIVE_US : KEEP_ALIVE_US;
	return carrier->sealing && idle ? carrier->heard_us + interval_us : MWS_NEVER;
}

static int64_t route_deadline_us(const struct mws_carrier *carrier)
{
	if (!carrier->is_client || !carrier->sealing || !carrier->medium.udp)
		return MWS_NEVER;
	int64_t since_us = mws_flight_get_stats(carrier->flight).unanswered_since_us;
	if (since_us == MWS_NEVER)
		return MWS_NEVER;
	return MWS_MAX(since_us + ROUTE_DOUBT_US, carrier->route_checked_us + ROUTE_CHECK_US);
}

static void check_route(struct mws_carrier *carrier)
{
	if (carrier->now_us < route_deadline_us(carrier))
		return;
	carrier->route_checked_us = carrier->now_us;
	if (!mws_udp_follow_route(carrier->medium.udp))
		return;
	char address[INET6_ADDRSTRLEN];
	mws_address_format(&mws_udp_get_ends(carrier->medium.udp)->local, address);
	mws_log(MWS_LOG_DEBUG, "our address is now %s", address);
	mws_path_reroute(carrier->path, true, carrier->now_us);
}

static bool was_refused(const struct mws_carrier *carrier)
{
	/* Later on, ICMP would let any stranger end the association. */
	return !carrier->heard && carrier->medium.impl->get_error(carrier->medium.self);
}

int64_t mws_carrier_get_deadline_us(const struct mws_carrier *carrier)
{
	if (carrier->ending.reason || was_refused(carrier))
		return 0;
	const int64_t deadlines_us[] = {
		carrier->medium.impl->get_deadline_us(carrier->medium.self),
		silence_deadline_us(carrier),
		keep_alive_deadline_us(carrier),
		route_deadline_us(carrier),
		mws_sctp_get_deadline_us(carrier->sctp),
		carrier->sealing ? mws_path_get_deadline_us(carrier->path) : MWS_NEVER,
	};
	int64_t earliest_us = carrier->farewell_deadline_us;
	for (size_t i = 0; i < MWS_LENGTH(deadlines_us); i++)
		earliest_us = MWS_MIN(earliest_us, deadlines_us[i]);
	return earliest_us;
}

static bool open_datagram(struct mws_carrier *carrier, const struct mws_datagram *datagram,
			  bool is_stray, struct mws_bytes *packet)
{
	if (!carrier->path)
		return false;
	uint64_t opened_end = mws_path_get_opened_end(carrier->path);
	enum mws_path_verdict verdict = mws_path_open(carrier->path, datagram->data, datagram->size,
						      datagram->arrived_us, packet);
	if (verdict == MWS_PATH_LIED)
		end(carrier, MWS_ASSOC_FAILED, "the peer acknowledged what was never sent");
	if (verdict != MWS_PATH_OPENED)
		return false;
	if (!carrier->sealing)
		start_sealing(carrier);
	/* A packet that was overtaken tells only where the client used to be. */
	if (is_stray && mws_path_get_opened_end(carrier->path) > opened_end)
		mws_roamer_follow(carrier->roamer, &datagram->ends, *packet, carrier->path,
				  carrier->now_us);
	return true;
}

static void handle_whole(struct mws_carrier *carrier, const struct mws_datagram *datagram,
			 bool is_stray)
{
	struct mws_bytes packet = { datagram->data, datagram->size };
	if ((carrier->sealing || is_stray || mws_packet_has_chunk(packet, MWS_CHUNK_SEALED)) &&
	    !open_datagram(carrier, datagram, is_stray, &packet))
		return;
	carrier->heard = true;
	carrier->heard_us = carrier->now_us;
	carrier->stats.received_packets++;
	carrier->stats.received_bytes += datagram->size;
	if (packet.size)
		mws_sctp_input(carrier->sctp, packet);
}

static void handle_datagram(struct mws_carrier *carrier, const struct mws_datagram *datagram,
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

bool mws_carrier_allow_roaming(struct mws_carrier *carrier, int fd)
{
	carrier->roamer = mws_roamer_create(fd, carrier->medium.udp);
	return carrier->roamer;
}

void mws_carrier_read_strays(struct mws_carrier *carrier)
{
	carrier->now_us = mws_now_us();
	mws_sctp_tick(carrier->now_us);
	for (int i = 0; i < MAX_PACKETS_PER_DISPATCH; i++) {
		struct mws_datagram datagram;
		enum mws_roamer_news news = mws_roamer_receive(carrier->roamer, &datagram);
		if (news == MWS_ROAMER_NOTHING)
			return;
		if (news == MWS_ROAMER_PACKET)
			handle_datagram(carrier, &datagram, true);
		else
			mws_path_reroute(carrier->path, news == MWS_ROAMER_NEW_ADDRESS,
					 carrier->now_us);
	}
}

static void check_timeouts(struct mws_carrier *carrier)
{
	if (was_refused(carrier))
		end(carrier, MWS_ASSOC_REFUSED,
		    strerror(carrier->medium.impl->get_error(carrier->medium.self)));
	else if (carrier->now_us >= carrier->farewell_deadline_us)
		end(carrier, MWS_ASSOC_CLOSED, "the connection was closed");
	else if (carrier->now_us >= silence_deadline_us(carrier) && carrier->heard)
		end(carrier, MWS_ASSOC_LOST, "no answer for 20 seconds");
	else if (carrier->now_us >= silence_deadline_us(carrier))
		end(carrier, MWS_ASSOC_UNANSWERED, "no answer in 8 seconds");
	else if (carrier->now_us >= keep_alive_deadline_us(carrier))
		mws_flight_add(carrier->flight, (struct mws_bytes){ 0 }, true, MWS_NEVER);
}

void mws_carrier_dispatch(struct mws_carrier *carrier)
{
	carrier->now_us = mws_now_us();
	mws_sctp_tick(carrier->now_us);
	struct mws_datagram datagram;
	for (int i = 0; i < MAX_PACKETS_PER_DISPATCH &&
	     carrier->medium.impl->receive(carrier->medium.self, &datagram);
	     i++)
		handle_datagram(carrier, &datagram, false);
	if (carrier->sealing) {
		uint64_t missed = mws_path_count_missed(carrier->path);
		carrier->stats.lost_packets = MWS_MAX(carrier->stats.lost_packets, missed);
	}
	check_timeouts(carrier);
	check_route(carrier);
	/* The owner may take long over the messages, and the peer's window waits on our receipt. */
	mws_carrier_advance(carrier, mws_now_us());
	carrier->medium.impl->flush(carrier->medium.self);
}

bool mws_carrier_receive(struct mws_carrier *carrier, struct mws_sctp_message *message)
{
	if (mws_sctp_receive(carrier->sctp, message))
		return true;
	enum mws_sctp_state state = mws_sctp_get_state(carrier->sctp);
	bool delivered = carrier->farewell_deadline_us != MWS_NEVER;
	const char *cut = carrier->medium.impl->get_end(carrier->medium.self);
	if (state == MWS_SCTP_CLOSED || ((state == MWS_SCTP_ABORTED || cut) && delivered))
		end(carrier, MWS_ASSOC_CLOSED, "the connection was closed");
	else if (state == MWS_SCTP_ABORTED && carrier->is_client && !carrier->sealing)
		end(carrier, MWS_ASSOC_REFUSED, "the host turned us away; it may be too busy");
	else if (state == MWS_SCTP_ABORTED)
		end(carrier, MWS_ASSOC_LOST, "the peer broke off the connection");
	else if (cut)
		end(carrier, carrier->heard ? MWS_ASSOC_LOST : MWS_ASSOC_REFUSED, cut);
	return false;
}

struct mws_ending mws_carrier_get_ending(const struct mws_carrier *carrier)
{
	return carrier->ending;
}

void mws_carrier_advance(struct mws_carrier *carrier, int64_t now_us)
{
	carrier->now_us = now_us;
	mws_sctp_tick(now_us);
	if (carrier->sealing)
		mws_path_flush(carrier->path, now_us);
}

bool mws_carrier_has_room(const struct mws_carrier *carrier, size_t size, bool urgent)
{
	return !carrier->ending.reason && mws_flight_has_room(carrier->flight, urgent) &&
		mws_sctp_has_room(carrier->sctp, size + (urgent ? 0 : URGENT_RESERVE));
}

void mws_carrier_send(struct mws_carrier *carrier, const struct mws_sctp_message *message,
		      bool urgent)
{
	carrier->handling.urgent = urgent;
	if (message->lifetime_us)
		carrier->handling.expires_us = carrier->now_us + message->lifetime_us;
	if (!mws_sctp_send(carrier->sctp, message))
		end(carrier, MWS_ASSOC_FAILED, "SCTP refused a message");
	carrier->handling = usual_handling;
}

void mws_carrier_flush(struct mws_carrier *carrier)
{
	if (carrier->closing && carrier->farewell_deadline_us == MWS_NEVER &&
	    !mws_sctp_count_unacknowledged(carrier->sctp)) {
		carrier->farewell_deadline_us = carrier->now_us + FAREWELL_TIMEOUT_US;
		mws_sctp_shut_down(carrier->sctp);
	}
	carrier->medium.impl->flush(carrier->medium.self);
}

void mws_carrier_close(struct mws_carrier *carrier)
{
	carrier->closing = true;
}

struct mws_assoc_stats mws_carrier_get_stats(const struct mws_carrier *carrier)
{
	struct mws_flight_stats flight = mws_flight_get_stats(carrier->flight);
	struct mws_assoc_stats stats = carrier->stats;
	stats.rtt_us = flight.rtt_us;
	if (flight.unanswered_since_us != MWS_NEVER)
		stats.unanswered_us = MWS_MAX(1, mws_now_us() - flight.unanswered_since_us);
	stats.bytes_per_s = flight.bytes_per_s * PAYLOAD_PERCENT / 100;
	stats.guessed_bytes_per_s = flight.guessed_bytes_per_s * PAYLOAD_PERCENT / 100;
	stats.lost_packets += flight.lost_packets;
	return stats;
}
