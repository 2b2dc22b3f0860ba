#include "protocol/transport/flight.h"

#include "protocol/transport/congestion.h"
#include "protocol/util/macros.h"
#include <stdlib.h>
#include <string.h>

enum {
	/* Packets leave in batches this long, which a late wake-up may make up for. */
	BATCH_US = 500,
	CATCH_UP_US = 1500,
	/* How far urgent packets may run ahead of the pace. */
	URGENT_CREDIT = 4 * MWS_PACKET_MAX_SIZE,
	INITIAL_RTT_US = 100 * MWS_MS,
	MAX_PROBE_INTERVAL_US = 250 * MWS_MS,
	MAX_REORDER_US = 32 * MWS_MS,
	/* So many unanswered packets, over this long and two round trips, may be too large. */
	DOUBT_MISSES = 2,
	DOUBT_US = 100 * MWS_MS,
	/* Traps thin out, so that they hardly count as loss. */
	FIRST_TRAP_SPAN = 512,
	MAX_TRAP_SPAN = 16384,
};

TAILQ_HEAD(parcels, mws_parcel);

struct mws_flight {
	struct mws_congestion congestion;
	uint64_t max_bytes_per_s;
	struct parcels urgent, lost, waiting; /* in the order that they are served */
	struct parcels sent; /* by number */
	size_t sent_bytes, sent_urgent_bytes;
	double paced_until_us;
	uint64_t spell, train;
	bool ran_dry;

	uint64_t next_number;
	/* Numbers left unused, which only a peer that makes up its receipts will claim. */
	uint64_t last_trap, next_trap, seed;

	uint64_t answered_end; /* one past the highest number that has arrived */
	int64_t answered_us, last_sent_us;
	int64_t rtt_us, latest_rtt_us, rtt_spread_us;
	unsigned probes;
	uint64_t lost_packets, last_lost;
	int64_t reorder_us; /* grows when a packet that was given up arrives after all */
	uint64_t delivered_bytes;
	int64_t peer_clock_us;

	/* The unanswered packets since one as large as any of them arrived */
	struct {
		unsigned count;
		size_t largest;
		int64_t since_us;
	} misses;
};

static size_t wire_size(const struct mws_parcel *parcel)
{
	return parcel->size + MWS_PACKET_OVERHEAD;
}

static void set_trap(struct mws_flight *flight)
{
	flight->seed = flight->seed * 6364136223846793005 + 1442695040888963407;
	flight->last_trap = flight->next_trap;
	uint64_t span = MWS_CLAMP(2 * flight->next_number, FIRST_TRAP_SPAN, MAX_TRAP_SPAN);
	flight->next_trap = flight->next_number + span / 8 + (flight->seed >> 33) % span;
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
	flight->next_trap = flight->last_lost = UINT64_MAX;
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

void mws_flight_reroute(struct mws_flight *flight, bool unlike, int64_t now_us)
{
	if (unlike) {
		mws_congestion_init(&flight->congestion);
		flight->congestion.delivered_bytes = flight->delivered_bytes;
	}
	flight->congestion.rest_until_us = now_us;
	flight->probes = 0;
	flight->last_sent_us = 0;
}

static double limit(const struct mws_flight *flight, double bytes_per_s)
{
	return MWS_MIN(bytes_per_s, flight->max_bytes_per_s);
}

static double duration_us(const struct mws_flight *flight, size_t size)
{
	return size * 1e6 / limit(flight, flight->congestion.pace);
}

/* MWS_NEVER while the window is full. Urgent packets have one of their own, and never rest. */
static int64_t turn_us(const struct mws_flight *flight, bool urgent)
{
	size_t in_flight = urgent ? flight->sent_urgent_bytes : flight->sent_bytes;
	if (in_flight >= mws_congestion_get_window(&flight->congestion))
		return MWS_NEVER;
	return urgent ? flight->paced_until_us - duration_us(flight, URGENT_CREDIT)
		      : MWS_MAX(flight->paced_until_us, flight->congestion.rest_until_us);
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
	flight->sent_urgent_bytes -= parcel->urgent ? wire_size(parcel) : 0;
}

static void note_miss(struct mws_flight *flight, const struct mws_parcel *parcel, int64_t now_us)
{
	if (!flight->misses.count++) {
		flight->misses.largest = 0;
		flight->misses.since_us = now_us;
	}
	flight->misses.largest = MWS_MAX(flight->misses.largest, parcel->size);
}

bool mws_flight_take_size_doubt(struct mws_flight *flight, size_t safe_size, int64_t now_us)
{
	if (flight->misses.count < DOUBT_MISSES || flight->misses.largest <= safe_size ||
	    now_us < flight->misses.since_us + DOUBT_US + 2 * flight->rtt_us)
		return false;
	flight->misses.count = 0;
	return true;
}

/* A packet is lost once a later one has arrived, and it has had the time to follow. */
static int64_t loss_deadline_us(const struct mws_flight *flight)
{
	const struct mws_parcel *oldest = TAILQ_FIRST(&flight->sent);
	if (!oldest || oldest->number >= flight->answered_end)
		return MWS_NEVER;
	return oldest->sent_us + flight->latest_rtt_us + MWS_MAX(flight->rtt_us / 16, MWS_MS) +
		flight->reorder_us;
}

static void collect_losses(struct mws_flight *flight, int64_t now_us)
{
	while (loss_deadline_us(flight) <= now_us) {
		struct mws_parcel *parcel = TAILQ_FIRST(&flight->sent);
		leave_flight(flight, parcel);
		TAILQ_INSERT_TAIL(parcel->urgent ? &flight->urgent : &flight->lost, parcel, link);
		mws_congestion_add_loss(&flight->congestion, wire_size(parcel), parcel->sent_us);
		note_miss(flight, parcel, now_us);
		flight->last_lost = parcel->number;
		flight->reorder_us -= flight->reorder_us / 64;
		flight->lost_packets++;
	}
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
		note_miss(flight, parcel, now_us);
		flight->probes++;
	}
	return parcel;
}

const struct mws_parcel *mws_flight_next(struct mws_flight *flight, int64_t now_us)
{
	collect_losses(flight, now_us);
	bool was_idle = TAILQ_EMPTY(&flight->sent);
	struct mws_parcel *parcel = choose(flight, now_us);
	if (!parcel) {
		flight->ran_dry = TAILQ_EMPTY(&flight->lost) && TAILQ_EMPTY(&flight->waiting);
		return NULL;
	}
	if (was_idle)
		flight->answered_us = now_us;
	if (flight->paced_until_us < now_us - CATCH_UP_US) {
		flight->paced_until_us = now_us - CATCH_UP_US;
		flight->train++;
		flight->spell += flight->ran_dry;
	}
	parcel->number = mws_flight_take_number(flight);
	parcel->sent_us = flight->last_sent_us = now_us;
	parcel->train = flight->train;
	parcel->spell = flight->spell;
	TAILQ_INSERT_TAIL(&flight->sent, parcel, link);
	flight->sent_bytes += wire_size(parcel);
	flight->sent_urgent_bytes += parcel->urgent ? wire_size(parcel) : 0;
	flight->paced_until_us += duration_us(flight, wire_size(parcel));
	return parcel;
}

void mws_flight_pay_for_repeat(struct mws_flight *flight, const struct mws_parcel *parcel)
{
	flight->paced_until_us += duration_us(flight, wire_size(parcel));
	/* The peer reports no repeat, so a train with one in it would seem slow. */
	flight->train++;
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

static void deliver(struct mws_flight *flight, const struct mws_parcel *parcel,
		    const struct mws_receipt *receipt, int64_t now_us)
{
	flight->delivered_bytes += wire_size(parcel);
	if (parcel->size >= flight->misses.largest)
		flight->misses.count = 0;
	struct mws_timing timing = { .size = wire_size(parcel),
				     .sent_us = parcel->sent_us,
				     .arrived_us = flight->peer_clock_us,
				     .delivered_bytes = flight->delivered_bytes,
				     .spell = parcel->spell,
				     .train = parcel->train };
	if (parcel->number == receipt->ranges[0].last) {
		timing.rtt_us = MWS_MAX(now_us - parcel->sent_us - receipt->delay_us, 1);
		measure_rtt(flight, timing.rtt_us);
	} else if (parcel->number == receipt->earliest) {
		timing.arrived_us -= receipt->earliest_lead_us;
	} else {
		return;
	}
	mws_congestion_add_timing(&flight->congestion, &timing, now_us);
}

bool mws_flight_settle(struct mws_flight *flight, const struct mws_receipt *receipt,
		       int64_t arrived_us)
{
	uint64_t highest = receipt->ranges[0].last;
	if (highest >= flight->next_number || mws_receipt_covers(receipt, flight->last_trap))
		return false;
	if (mws_receipt_covers(receipt, flight->last_lost)) {
		flight->reorder_us = MWS_MIN(2 * flight->reorder_us + MWS_MS, MAX_REORDER_US);
		flight->last_lost = UINT64_MAX;
	}
	flight->peer_clock_us += (int32_t)(receipt->arrived_us - (uint32_t)flight->peer_clock_us);
	struct parcels delivered = TAILQ_HEAD_INITIALIZER(delivered);
	for (struct mws_parcel *parcel = TAILQ_FIRST(&flight->sent), *next;
	     parcel && parcel->number <= highest; parcel = next) {
		next = TAILQ_NEXT(parcel, link);
		if (!mws_receipt_covers(receipt, parcel->number))
			continue;
		deliver(flight, parcel, receipt, arrived_us);
		leave_flight(flight, parcel);
		TAILQ_INSERT_TAIL(&delivered, parcel, link);
		flight->answered_us = arrived_us;
		flight->probes = 0;
	}
	flight->answered_end = MWS_MAX(flight->answered_end, highest + 1);
	collect_losses(flight, arrived_us);
	free_parcels(&delivered);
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
		.guessed_bytes_per_s = limit(flight, mws_congestion_get_guess(&flight->congestion)),
		.lost_packets = flight->lost_packets,
		.unanswered_since_us = TAILQ_EMPTY(&flight->sent) ? MWS_NEVER : flight->answered_us,
	};
}
