#include "protocol/transport/flight.h"

#include "protocol/transport/congestion.h"
#include "protocol/util/macros.h"
#include <stdlib.h>
#include <string.h>

enum {
	/* Packets leave in batches this long, which a late wake-up may make up for. */
	BATCH_US = 500,
	CATCH_UP_US = 1000,
	/* How far urgent packets may run ahead of the pace and the window. */
	URGENT_CREDIT = 4 * MWS_PACKET_MAX_SIZE,
	INITIAL_RTT_US = 100 * MWS_MS,
	MAX_PROBE_INTERVAL_US = 250 * MWS_MS,
	MEAN_TRAP_INTERVAL = 512,
};

TAILQ_HEAD(parcels, mws_parcel);

struct mws_flight {
	struct mws_congestion congestion;
	uint64_t max_bytes_per_s;
	struct parcels urgent, lost, waiting; /* in the order that they are served */
	struct parcels sent; /* by number */
	size_t sent_bytes;
	double paced_until_us;

	uint64_t next_number;
	/* Numbers left unused, which only a peer that makes up its receipts will claim. */
	uint64_t last_trap, next_trap, seed;

	uint64_t answered_end; /* one past the highest number that has arrived */
	int64_t answered_us, last_sent_us;
	int64_t rtt_us, latest_rtt_us, rtt_spread_us;
	unsigned probes;
	uint64_t lost_packets;
	uint64_t delivered;
	int64_t delivered_us;
};

static size_t wire_size(const struct mws_parcel *parcel)
{
	return parcel->size + MWS_PACKET_OVERHEAD;
}

static void set_trap(struct mws_flight *flight)
{
	flight->seed = flight->seed * 6364136223846793005 + 1442695040888963407;
	flight->last_trap = flight->next_trap;
	flight->next_trap =
		flight->next_number + 16 + (flight->seed >> 33) % (2 * MEAN_TRAP_INTERVAL);
}

struct mws_flight *mws_flight_create(uint64_t seed)
{
	struct mws_flight *flight = calloc(1, sizeof(*flight));
	if (!flight)
		return NULL;
	mws_congestion_init(&flight->congestion);
	TAILQ_INIT(&flight->urgent);
	TAILQ_INIT(&flight->lost);
	TAILQ_INIT(&flight->waiting);
	TAILQ_INIT(&flight->sent);
	flight->max_bytes_per_s = UINT64_MAX;
	flight->seed = seed;
	flight->next_trap = UINT64_MAX;
	set_trap(flight);
	return flight;
}

static void free_parcels(struct parcels *parcels)
{
	for (struct mws_parcel *parcel = TAILQ_FIRST(parcels), *next; parcel; parcel = next) {
		next = TAILQ_NEXT(parcel, link);
		free(parcel);
	}
}

void mws_flight_destroy(struct mws_flight *flight)
{
	if (!flight)
		return;
	free_parcels(&flight->urgent);
	free_parcels(&flight->lost);
	free_parcels(&flight->waiting);
	free_parcels(&flight->sent);
	free(flight);
}

void mws_flight_limit_rate(struct mws_flight *flight, uint64_t bytes_per_s)
{
	flight->max_bytes_per_s = bytes_per_s;
}

static double limit(const struct mws_flight *flight, double bytes_per_s)
{
	return MWS_MIN(bytes_per_s, flight->max_bytes_per_s);
}

static double duration_us(const struct mws_flight *flight, size_t size)
{
	return size * 1e6 / limit(flight, mws_congestion_get_pace(&flight->congestion));
}

/* MWS_NEVER while the window is full. */
static int64_t turn_us(const struct mws_flight *flight, bool urgent)
{
	size_t credit = urgent ? URGENT_CREDIT : 0;
	if (flight->sent_bytes >= mws_congestion_get_window(&flight->congestion) + credit)
		return MWS_NEVER;
	return flight->paced_until_us - duration_us(flight, credit);
}

static bool is_turn(const struct mws_flight *flight, bool urgent, int64_t now_us)
{
	return turn_us(flight, urgent) <= now_us + BATCH_US;
}

bool mws_flight_has_room(const struct mws_flight *flight, bool urgent)
{
	/* A parcel that is not full takes more, so that small messages share a packet. */
	const struct parcels *queue = urgent ? &flight->urgent : &flight->waiting;
	const struct mws_parcel *first = TAILQ_FIRST(queue);
	return !first || (!TAILQ_NEXT(first, link) && first->size < sizeof(first->chunks) / 2);
}

bool mws_flight_add(struct mws_flight *flight, struct mws_bytes chunk, bool urgent,
		    int64_t expires_us)
{
	struct parcels *queue = urgent ? &flight->urgent : &flight->waiting;
	struct mws_parcel *parcel = TAILQ_LAST(queue, parcels);
	if (!parcel || parcel->size + chunk.size > sizeof(parcel->chunks)) {
		if (chunk.size > sizeof(parcel->chunks) || !(parcel = malloc(sizeof(*parcel))))
			return false;
		parcel->urgent = urgent;
		parcel->expires_us = expires_us;
		parcel->size = 0;
		TAILQ_INSERT_TAIL(queue, parcel, link);
	}
	if (chunk.size)
		memcpy(parcel->chunks + parcel->size, chunk.data, chunk.size);
	parcel->size += chunk.size;
	parcel->expires_us = MWS_MAX(parcel->expires_us, expires_us);
	return true;
}

uint64_t mws_flight_peek_number(const struct mws_flight *flight)
{
	return flight->next_number;
}

uint64_t mws_flight_take_number(struct mws_flight *flight)
{
	if (flight->next_number == flight->next_trap) {
		flight->next_number++;
		set_trap(flight);
	}
	return flight->next_number++;
}

static void leave_flight(struct mws_flight *flight, struct mws_parcel *parcel)
{
	TAILQ_REMOVE(&flight->sent, parcel, link);
	flight->sent_bytes -= wire_size(parcel);
}

/* A packet is lost once a later one has arrived, and it has had the time to follow. */
static int64_t loss_deadline_us(const struct mws_flight *flight)
{
	const struct mws_parcel *oldest = TAILQ_FIRST(&flight->sent);
	if (!oldest || oldest->number >= flight->answered_end)
		return MWS_NEVER;
	return oldest->sent_us + flight->latest_rtt_us + MWS_MAX(flight->rtt_us / 8, MWS_MS);
}

/* Returns the bytes that were lost. */
static size_t collect_losses(struct mws_flight *flight, int64_t now_us)
{
	size_t lost_bytes = 0;
	while (loss_deadline_us(flight) <= now_us) {
		struct mws_parcel *parcel = TAILQ_FIRST(&flight->sent);
		leave_flight(flight, parcel);
		TAILQ_INSERT_TAIL(parcel->urgent ? &flight->urgent : &flight->lost, parcel, link);
		lost_bytes += wire_size(parcel);
		flight->lost_packets++;
	}
	return lost_bytes;
}

/* Nothing follows the last packets of a burst to show that they were lost, so we must ask. */
static int64_t probe_deadline_us(const struct mws_flight *flight)
{
	if (TAILQ_EMPTY(&flight->sent))
		return MWS_NEVER;
	int64_t wait_us = (flight->rtt_us ? flight->rtt_us : INITIAL_RTT_US) +
		MWS_MAX(4 * flight->rtt_spread_us, 2 * MWS_MS) + MWS_RECEIPT_MAX_DELAY_US;
	int64_t backed_off_us = wait_us << MWS_MIN(flight->probes, 8);
	return MWS_MAX(flight->last_sent_us, flight->answered_us) +
		MWS_MAX(wait_us, MWS_MIN(backed_off_us, MAX_PROBE_INTERVAL_US));
}

static struct mws_parcel *take_unexpired(struct parcels *queue, int64_t now_us)
{
	for (struct mws_parcel *parcel = TAILQ_FIRST(queue), *next; parcel; parcel = next) {
		next = TAILQ_NEXT(parcel, link);
		TAILQ_REMOVE(queue, parcel, link);
		if (parcel->expires_us > now_us)
			return parcel;
		free(parcel);
	}
	return NULL;
}

static struct mws_parcel *choose(struct mws_flight *flight, int64_t now_us)
{
	struct mws_parcel *parcel = NULL;
	if (is_turn(flight, true, now_us))
		parcel = take_unexpired(&flight->urgent, now_us);
	if (!parcel && is_turn(flight, false, now_us) &&
	    !(parcel = take_unexpired(&flight->lost, now_us)))
		parcel = take_unexpired(&flight->waiting, now_us);
	if (!parcel && probe_deadline_us(flight) <= now_us) {
		parcel = TAILQ_LAST(&flight->sent, parcels);
		leave_flight(flight, parcel);
		flight->probes++;
	}
	return parcel;
}

const struct mws_parcel *mws_flight_next(struct mws_flight *flight, int64_t now_us)
{
	collect_losses(flight, now_us);
	bool was_idle = TAILQ_EMPTY(&flight->sent);
	struct mws_parcel *parcel = choose(flight, now_us);
	if (!parcel)
		return NULL;
	if (was_idle)
		flight->answered_us = flight->delivered_us = now_us;
	parcel->number = mws_flight_take_number(flight);
	parcel->sent_us = flight->last_sent_us = now_us;
	parcel->delivered_then = flight->delivered;
	parcel->delivered_then_us = flight->delivered_us;
	parcel->app_limited = parcel->urgent;
	TAILQ_INSERT_TAIL(&flight->sent, parcel, link);
	flight->sent_bytes += wire_size(parcel);
	flight->paced_until_us = MWS_MAX(flight->paced_until_us, now_us - CATCH_UP_US) +
		duration_us(flight, wire_size(parcel));
	return parcel;
}

static void measure_rtt(struct mws_flight *flight, int64_t rtt_us)
{
	flight->latest_rtt_us = rtt_us;
	if (!flight->rtt_us) {
		flight->rtt_us = rtt_us;
		flight->rtt_spread_us = rtt_us / 4;
	}
	flight->rtt_spread_us += (llabs(rtt_us - flight->rtt_us) - flight->rtt_spread_us) / 8;
	flight->rtt_us += (rtt_us - flight->rtt_us) / 8;
}

bool mws_flight_settle(struct mws_flight *flight, const struct mws_receipt *receipt,
		       int64_t arrived_us)
{
	uint64_t highest = receipt->ranges[0].last;
	if (highest >= flight->next_number || mws_receipt_covers(receipt, flight->last_trap))
		return false;
	struct mws_delivery delivery = { .now_us = arrived_us };
	for (struct mws_parcel *parcel = TAILQ_FIRST(&flight->sent), *next;
	     parcel && parcel->number <= highest; parcel = next) {
		next = TAILQ_NEXT(parcel, link);
		if (!mws_receipt_covers(receipt, parcel->number))
			continue;
		delivery.delivered_bytes += wire_size(parcel);
		flight->delivered += wire_size(parcel);
		if (parcel->number == highest) {
			delivery.sent_us = parcel->sent_us;
			delivery.rtt_us =
				MWS_MAX(arrived_us - parcel->sent_us - receipt->delay_us, 1);
			delivery.bytes_per_s = (flight->delivered - parcel->delivered_then) * 1e6 /
				MWS_MAX(arrived_us - parcel->delivered_then_us, 1);
			delivery.app_limited = parcel->app_limited;
			measure_rtt(flight, delivery.rtt_us);
		}
		leave_flight(flight, parcel);
		free(parcel);
	}
	if (highest >= flight->answered_end) {
		flight->answered_end = highest + 1;
		flight->answered_us = flight->delivered_us = arrived_us;
		flight->probes = 0;
	}
	delivery.lost_bytes = collect_losses(flight, arrived_us);
	mws_congestion_update(&flight->congestion, &delivery);
	return true;
}

int64_t mws_flight_get_deadline_us(const struct mws_flight *flight)
{
	int64_t deadline_us = MWS_MIN(loss_deadline_us(flight), probe_deadline_us(flight));
	if (!TAILQ_EMPTY(&flight->urgent))
		return MWS_MIN(deadline_us, turn_us(flight, true));
	if (!TAILQ_EMPTY(&flight->lost) || !TAILQ_EMPTY(&flight->waiting))
		return MWS_MIN(deadline_us, turn_us(flight, false));
	return deadline_us;
}

struct mws_flight_stats mws_flight_get_stats(const struct mws_flight *flight)
{
	return (struct mws_flight_stats){
		.rtt_us = flight->rtt_us,
		.bytes_per_s = limit(flight, mws_congestion_get_estimate(&flight->congestion)),
		.lost_packets = flight->lost_packets,
		.unanswered_since_us = TAILQ_EMPTY(&flight->sent) ? MWS_NEVER : flight->answered_us,
	};
}
