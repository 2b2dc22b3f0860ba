#include "protocol/transport/path.h"

#include "protocol/transport/mtu.h"
#include "protocol/util/macros.h"
#include <stdlib.h>
#include <string.h>

enum {
	FLAG_RECEIPT = 1 << 0,
	FLAG_WANTS_RECEIPT = 1 << 1,
	/* All that stays readable: the common header, the chunk's header and the number. */
	CLEAR_SIZE = MWS_PACKET_HEADER_SIZE + MWS_PACKET_SEAL_SIZE - MWS_SEAL_TAG_SIZE,

	/* An urgent packet is sent twice, so that losing one costs only this long. */
	REPEAT_DELAY_US = 2 * MWS_MS,
	/* Where a repair takes less than this, the path must first show that it loses packets. */
	REPEAT_MIN_RTT_US = 5 * MWS_MS,
	MAX_REPEATS = 4,
};

struct datagram {
	size_t size;
	uint8_t data[MWS_PACKET_MAX_SIZE];
};

struct mws_path {
	struct mws_seal *sending, *receiving;
	struct mws_flight *flight;
	struct mws_arrivals arrivals;
	struct mws_mtu mtu;
	uint64_t opened_packets;
	mws_datagram_output *output;
	void *data;
	uint8_t header[MWS_PACKET_HEADER_SIZE];

	bool has_sent_data;
	uint32_t highest_tsn;
	struct datagram sack; /* only the newest is worth sending */

	/* A repeat is the same bytes again, so the peer drops it unopened if the first arrived. */
	struct repeat {
		int64_t due_us;
		struct datagram datagram;
	} repeats[MAX_REPEATS];
	size_t first_repeat, repeat_count;
};

struct mws_path *mws_path_create(struct mws_secret *sending, struct mws_secret *receiving,
				 struct mws_flight *flight, mws_datagram_output *output, void *data)
{
	struct mws_seal *seals[] = { mws_seal_create(sending), mws_seal_create(receiving) };
	struct mws_path *path = seals[0] && seals[1] ? calloc(1, sizeof(*path)) : NULL;
	if (!path) {
		mws_seal_destroy(seals[0]);
		mws_seal_destroy(seals[1]);
		return NULL;
	}
	path->sending = seals[0];
	path->receiving = seals[1];
	path->flight = flight;
	mws_mtu_init(&path->mtu);
	path->output = output;
	path->data = data;
	return path;
}

void mws_path_destroy(struct mws_path *path)
{
	if (!path)
		return;
	mws_seal_destroy(path->sending);
	mws_seal_destroy(path->receiving);
	free(path);
}

void mws_path_set_header(struct mws_path *path, const uint8_t header[MWS_PACKET_HEADER_SIZE])
{
	memcpy(path->header, header, MWS_PACKET_CHECKSUM_OFFSET);
}

/* Appends the receipt that is owed, if it fits. */
static bool add_receipt(struct mws_path *path, struct mws_writer *writer, int64_t now_us)
{
	if (mws_arrivals_get_deadline_us(&path->arrivals) == MWS_NEVER ||
	    writer->size == writer->capacity)
		return false;
	struct mws_receipt receipt;
	mws_arrivals_report(&path->arrivals, now_us, &receipt);
	struct mws_writer attempt = *writer;
	mws_receipt_write(&receipt, &attempt);
	if (attempt.failed)
		return false;
	*writer = attempt;
	mws_arrivals_mark_reported(&path->arrivals, now_us);
	return true;
}

static void add_sack(struct mws_path *path, struct mws_writer *writer)
{
	if (path->sack.size > writer->capacity - writer->size)
		return;
	mws_write_bytes(writer, (struct mws_bytes){ path->sack.data, path->sack.size });
	path->sack.size = 0;
}

/* The plaintext is in its place already. Returns the datagram's size, or 0 on failure. */
static size_t seal(struct mws_path *path, uint64_t number, uint8_t flags, uint8_t *datagram,
		   size_t inner_size)
{
	struct mws_writer clear = { .data = datagram, .capacity = CLEAR_SIZE };
	mws_write_bytes(&clear, (struct mws_bytes){ path->header, sizeof(path->header) });
	mws_write_uint(&clear, 1, MWS_CHUNK_SEALED);
	mws_write_uint(&clear, 1, flags);
	mws_write_uint(&clear, 2, MWS_PACKET_SEAL_SIZE + inner_size);
	mws_write_uint(&clear, 4, (uint32_t)number);
	if (!mws_seal_close(path->sending, number, mws_written(&clear), datagram + CLEAR_SIZE,
			    inner_size))
		return 0;
	size_t size = CLEAR_SIZE + inner_size + MWS_SEAL_TAG_SIZE;
	mws_packet_set_checksum(datagram, size);
	return size;
}

static void emit(struct mws_path *path, const struct datagram *datagram)
{
	mws_pieces_cut((struct mws_bytes){ datagram->data, datagram->size }, path->mtu.limit,
		       path->output, path->data);
}

/* What is owed to the peer takes whatever room the chunks leave. */
static void transmit(struct mws_path *path, uint64_t number, uint8_t flags, struct mws_bytes chunks,
		     int64_t now_us, struct datagram *datagram)
{
	struct mws_writer inner = { .data = datagram->data + CLEAR_SIZE,
				    .capacity = MWS_PACKET_MAX_CHUNKS_SIZE - chunks.size };
	if (add_receipt(path, &inner, now_us))
		flags |= FLAG_RECEIPT;
	/* SCTP allows some of its control chunks no company. */
	if (flags & FLAG_WANTS_RECEIPT || !chunks.size)
		add_sack(path, &inner);
	inner.capacity += chunks.size;
	mws_write_bytes(&inner, chunks);

	datagram->size = seal(path, number, flags, datagram->data, inner.size);
	if (datagram->size)
		emit(path, datagram);
}

size_t mws_path_seal_aside(struct mws_path *path, struct mws_bytes chunks,
			   uint8_t datagram[MWS_PACKET_MAX_SIZE])
{
	memcpy(datagram + CLEAR_SIZE, chunks.data, chunks.size);
	return seal(path, mws_flight_take_number(path->flight), 0, datagram, chunks.size);
}

void mws_path_reroute(struct mws_path *path, bool unlike, int64_t now_us)
{
	mws_flight_reroute(path->flight, unlike, now_us);
	mws_arrivals_repeat(&path->arrivals, now_us);
	mws_mtu_hasten(&path->mtu);
}

static void transmit_control(struct mws_path *path, struct mws_bytes chunk, int64_t now_us)
{
	struct datagram datagram;
	transmit(path, mws_flight_take_number(path->flight), 0, chunk, now_us, &datagram);
}

static bool is_new_data(struct mws_path *path, const struct mws_chunk *chunk)
{
	uint32_t tsn = mws_read_uint(&(struct mws_reader){ .rest = chunk->value }, 4);
	if (path->has_sent_data && (int32_t)(tsn - path->highest_tsn) <= 0)
		return false;
	path->has_sent_data = true;
	path->highest_tsn = tsn;
	return true;
}

void mws_path_send(struct mws_path *path, struct mws_bytes packet, bool timeout,
		   struct mws_handling handling, int64_t now_us)
{
	struct mws_reader chunks = mws_packet_chunks(packet);
	for (struct mws_chunk chunk; mws_chunk_next(&chunks, &chunk);) {
		if (chunk.whole.size > MWS_PACKET_MAX_CHUNKS_SIZE)
			continue;
		if (chunk.type == MWS_CHUNK_SACK) {
			memcpy(path->sack.data, chunk.whole.data, chunk.whole.size);
			path->sack.size = chunk.whole.size;
		} else if (chunk.type != MWS_CHUNK_DATA) {
			transmit_control(path, chunk.whole, now_us);
		} else if (is_new_data(path, &chunk)) {
			mws_flight_add(path->flight, chunk.whole, handling.urgent,
				       handling.expires_us);
		} else if (timeout) {
			/*
			 * SCTP's other retransmissions would double ours. The one packet that
			 * its timer sends gets through anything that we failed to repair.
			 */
			mws_flight_add(path->flight, chunk.whole, false, now_us + MWS_SECOND);
		}
	}
}

static bool should_repeat(const struct mws_path *path, const struct mws_parcel *parcel)
{
	if (!parcel->urgent || !parcel->size || path->repeat_count == MAX_REPEATS)
		return false;
	struct mws_flight_stats stats = mws_flight_get_stats(path->flight);
	return stats.rtt_us > REPEAT_MIN_RTT_US || stats.lost_packets;
}

static int64_t repeat_deadline_us(const struct mws_path *path)
{
	return path->repeat_count ? path->repeats[path->first_repeat].due_us : MWS_NEVER;
}

static int64_t answer_deadline_us(const struct mws_path *path)
{
	/* A SACK waits for the receipt, if there is to be one. */
	int64_t deadline_us = mws_arrivals_get_deadline_us(&path->arrivals);
	return deadline_us == MWS_NEVER && path->sack.size ? 0 : deadline_us;
}

/* Probes stay out of the flight: their loss is not congestion, and is not repaired. */
static void probe_sizes(struct mws_path *path)
{
	for (size_t i = 0; i < MWS_MTU_PROBE_COUNT; i++) {
		size_t length = mws_mtu_probe_sizes[i] - CLEAR_SIZE - MWS_SEAL_TAG_SIZE;
		uint8_t datagram[MWS_PACKET_MAX_SIZE] = {
			[CLEAR_SIZE] = MWS_CHUNK_PAD, 0, length >> 8, length
		};
		path->mtu.probes[i] = mws_flight_take_number(path->flight);
		size_t size = seal(path, path->mtu.probes[i], FLAG_WANTS_RECEIPT, datagram, length);
		if (size)
			path->output(path->data, (struct mws_bytes){ datagram, size });
	}
}

static void watch_mtu(struct mws_path *path, int64_t now_us)
{
	size_t safe_size = MWS_THIRD_PACKET_SIZE - CLEAR_SIZE - MWS_SEAL_TAG_SIZE;
	if (mws_flight_take_size_doubt(path->flight, safe_size, now_us))
		mws_mtu_doubt(&path->mtu);
	if (path->mtu.limit < MWS_PACKET_MAX_SIZE &&
	    mws_mtu_take_turn(&path->mtu, mws_flight_get_stats(path->flight).rtt_us, now_us))
		probe_sizes(path);
}

void mws_path_flush(struct mws_path *path, int64_t now_us)
{
	watch_mtu(path, now_us);
	while (repeat_deadline_us(path) <= now_us) {
		emit(path, &path->repeats[path->first_repeat].datagram);
		path->first_repeat = (path->first_repeat + 1) % MAX_REPEATS;
		path->repeat_count--;
	}
	for (const struct mws_parcel *parcel; (parcel = mws_flight_next(path->flight, now_us));) {
		struct datagram datagram;
		transmit(path, parcel->number, FLAG_WANTS_RECEIPT,
			 (struct mws_bytes){ parcel->chunks, parcel->size }, now_us, &datagram);
		if (!datagram.size || !should_repeat(path, parcel))
			continue;
		mws_flight_pay_for_repeat(path->flight, parcel);
		path->repeats[(path->first_repeat + path->repeat_count++) % MAX_REPEATS] =
			(struct repeat){ now_us + REPEAT_DELAY_US, datagram };
	}
	while (answer_deadline_us(path) <= now_us)
		transmit_control(path, (struct mws_bytes){ 0 }, now_us);
}

int64_t mws_path_get_deadline_us(const struct mws_path *path)
{
	int64_t deadline_us = mws_flight_get_deadline_us(path->flight);
	deadline_us = MWS_MIN(deadline_us, repeat_deadline_us(path));
	return MWS_MIN(deadline_us, answer_deadline_us(path));
}

uint64_t mws_path_get_opened_end(const struct mws_path *path)
{
	return path->arrivals.seen.end;
}

uint64_t mws_path_count_missed(const struct mws_path *path)
{
	return path->arrivals.seen.end - path->opened_packets;
}

enum mws_path_verdict mws_path_open(struct mws_path *path, uint8_t *datagram, size_t size,
				    int64_t arrived_us, struct mws_bytes *packet)
{
	struct mws_reader chunks = mws_packet_chunks((struct mws_bytes){ datagram, size });
	struct mws_chunk chunk;
	if (!mws_chunk_next(&chunks, &chunk) || chunk.type != MWS_CHUNK_SEALED ||
	    size < CLEAR_SIZE + MWS_SEAL_TAG_SIZE)
		return MWS_PATH_DROPPED;
	uint32_t low_bits = mws_read_uint(&(struct mws_reader){ .rest = chunk.value }, 4);
	uint64_t number = mws_number_expand(low_bits, path->arrivals.seen.end);
	size_t inner_size = size - CLEAR_SIZE - MWS_SEAL_TAG_SIZE;
	if (!mws_replay_is_fresh(&path->arrivals.seen, number) ||
	    !mws_seal_open(path->receiving, number, (struct mws_bytes){ datagram, CLEAR_SIZE },
			   datagram + CLEAR_SIZE, inner_size))
		return MWS_PATH_DROPPED;
	path->opened_packets++;
	mws_arrivals_add(&path->arrivals, number, chunk.flags & FLAG_WANTS_RECEIPT, arrived_us);

	struct mws_reader inner = { .rest = { datagram + CLEAR_SIZE, inner_size } };
	struct mws_receipt receipt;
	if (chunk.flags & FLAG_RECEIPT &&
	    (!mws_receipt_read(&receipt, &inner, mws_flight_peek_number(path->flight)) ||
	     !mws_flight_settle(path->flight, &receipt, arrived_us)))
		return MWS_PATH_LIED;
	/* The losses were no sign of congestion, but have been taken for one. */
	if (chunk.flags & FLAG_RECEIPT && mws_mtu_settle(&path->mtu, &receipt))
		mws_flight_reroute(path->flight, true, arrived_us);

	*packet = (struct mws_bytes){ 0 };
	if (inner.rest.size) {
		size_t packet_size = MWS_PACKET_HEADER_SIZE + inner.rest.size;
		uint8_t *start = datagram + size - MWS_SEAL_TAG_SIZE - packet_size;
		memmove(start, datagram, MWS_PACKET_HEADER_SIZE);
		*packet = (struct mws_bytes){ start, packet_size };
	}
	return MWS_PATH_OPENED;
}
