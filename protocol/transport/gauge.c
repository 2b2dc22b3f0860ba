#include "protocol/transport/gauge.h"

#include "protocol/transport/packet.h"
#include "protocol/util/clock.h"
#include "protocol/util/macros.h"
#include <stdlib.h>

enum {
	/* Short enough to follow a new route, and the drift between the two clocks. */
	FLOOR_PERIOD_US = 5 * MWS_SECOND,
	MIN_READING_BYTES = 4 * MWS_PACKET_MAX_SIZE,
	MIN_MEMORY_BYTES = 16 * MWS_PACKET_MAX_SIZE,
	MIN_READING_US = 5 * MWS_MS,
	MAX_READING_US = 20 * MWS_MS, /* before jitter stretches it */
	MAX_JUMP_US = 25 * MWS_MS,
	MAX_QUEUE_US = 2 * MWS_SECOND,
	/* A wait that is surely in a queue, and not noise. */
	CLEAR_QUEUE_US = 5 * MWS_MS,
};

static void floor_add(struct mws_floor *floor, int64_t value, int64_t now_us)
{
	if (!floor->since_us || now_us - floor->since_us > 2 * FLOOR_PERIOD_US)
		*floor = (struct mws_floor){ value, value, now_us };
	else if (now_us - floor->since_us > FLOOR_PERIOD_US)
		*floor = (struct mws_floor){ floor->newer, value, now_us };
	floor->newer = MWS_MIN(floor->newer, value);
}

static int64_t floor_get(const struct mws_floor *floor)
{
	return MWS_MIN(floor->older, floor->newer);
}

int64_t mws_gauge_get_min_rtt_us(const struct mws_gauge *gauge)
{
	return floor_get(&gauge->rtt);
}

/* The clocks differ by a constant, so only differences between delays mean anything. */
static int64_t delay_us(const struct mws_timing *timing)
{
	return timing->arrived_us - timing->sent_us;
}

/* 0 until a rate is known. */
static double passing_us(const struct mws_gauge *gauge, double bytes)
{
	return gauge->busy_bytes ? bytes * gauge->busy_us / gauge->busy_bytes : 0;
}

static void compare_with_last(struct mws_gauge *gauge, const struct mws_timing *timing)
{
	const struct mws_timing *last = &gauge->last;
	int64_t send_gap_us = timing->sent_us - last->sent_us;
	int64_t arrival_gap_us = timing->arrived_us - last->arrived_us;
	double bytes = timing->delivered_bytes - last->delivered_bytes;

	gauge->fresh.bytes += bytes;

	/* A later packet that still finds the last one queued follows it as closely as in a train.
	 */
	int64_t queue_us = delay_us(last) - floor_get(&gauge->delay);
	if (timing->train == last->train ||
	    (timing->spell == last->spell &&
	     queue_us > send_gap_us + CLEAR_QUEUE_US + 2 * gauge->jitter_us)) {
		gauge->fresh.busy_bytes += bytes;
		gauge->fresh.busy_us += arrival_gap_us;
	}

	/* Our own queue grows by the time that our packets take, and shrinks no faster than time.
	 */
	if (!gauge->busy_bytes)
		return;

	int64_t jump_us = arrival_gap_us - MWS_MAX(send_gap_us, 1.25 * passing_us(gauge, bytes));
	gauge->fresh.worst_jump_us = MWS_MAX(gauge->fresh.worst_jump_us, jump_us);
}

static void measure_rate(struct mws_gauge *gauge, struct mws_reading *reading)
{
	/* Jitter cancels out over time, so the more there is, the longer the memory. */
	double fresh_us = MWS_MAX(gauge->fresh.busy_us, 1);
	double memory_us =
		8 * gauge->jitter_us + MWS_MAX(fresh_us, passing_us(gauge, MIN_MEMORY_BYTES));
	double kept = memory_us / MWS_MAX(gauge->busy_us, memory_us + fresh_us);
	/* The path has changed, and the past says nothing of it. */
	if (reading->queue_us > 2 * CLEAR_QUEUE_US + 2 * gauge->jitter_us &&
	    fresh_us > 3 * passing_us(gauge, gauge->fresh.busy_bytes) + gauge->jitter_us)
		kept = 0;
	gauge->busy_bytes = kept * gauge->busy_bytes + gauge->fresh.busy_bytes;
	gauge->busy_us = kept * gauge->busy_us + fresh_us;
	reading->bytes_per_s = gauge->busy_bytes * MWS_SECOND / gauge->busy_us;
	reading->most_bytes_per_s = gauge->busy_bytes * MWS_SECOND /
		MWS_MAX(gauge->busy_us - gauge->jitter_us, gauge->busy_us / 2);
}

static struct mws_reading take_reading(struct mws_gauge *gauge, int64_t duration_us)
{
	double surprise_us = MWS_MIN(gauge->fresh.worst_jump_us, MAX_JUMP_US) - gauge->jitter_us;
	gauge->jitter_us += surprise_us / (surprise_us > 0 ? 3 : 12);
	struct mws_reading reading = {
		.first_sent_us = gauge->fresh.first_sent_us,
		.duration_us = duration_us,
		.queue_us = MWS_CLAMP(gauge->fresh.least_delay_us - floor_get(&gauge->delay), 0,
				      MAX_QUEUE_US),
		.last_queue_us = delay_us(&gauge->last) - floor_get(&gauge->delay),
		.used_bytes_per_s = gauge->fresh.bytes * MWS_SECOND /
			MWS_MAX(gauge->last.arrived_us - gauge->fresh.previous_arrived_us, 1),
	};
	if (2 * gauge->fresh.busy_bytes >= MIN_READING_BYTES)
		measure_rate(gauge, &reading);
	return reading;
}

bool mws_gauge_add(struct mws_gauge *gauge, const struct mws_timing *timing,
		   struct mws_reading *reading)
{
	/* On a slow link a short packet is quicker, which would make full ones seem queued. */
	int64_t shortfall_us = passing_us(gauge, MWS_PACKET_FULL_COST - timing->size);
	floor_add(&gauge->delay, delay_us(timing) + shortfall_us, timing->sent_us);
	if (timing->rtt_us)
		floor_add(&gauge->rtt, timing->rtt_us, timing->sent_us);
	/* One that was overtaken says nothing of the gaps between packets. */
	if (timing->sent_us < gauge->last.sent_us)
		return false;
	if (gauge->last.sent_us)
		compare_with_last(gauge, timing);
	gauge->last = *timing;

	if (!gauge->fresh.first_sent_us) {
		gauge->fresh.first_sent_us = timing->sent_us;
		gauge->fresh.first_arrived_us = timing->arrived_us;
		gauge->fresh.least_delay_us = delay_us(timing);
	}
	gauge->fresh.least_delay_us = MWS_MIN(gauge->fresh.least_delay_us, delay_us(timing));
	int64_t duration_us = timing->arrived_us - gauge->fresh.first_arrived_us;
	int64_t wanted_us =
		MWS_CLAMP(mws_gauge_get_min_rtt_us(gauge) / 2, MIN_READING_US, MAX_READING_US) +
		6 * gauge->jitter_us;
	if (gauge->fresh.bytes < MIN_READING_BYTES || duration_us < wanted_us)
		return false;
	*reading = take_reading(gauge, duration_us);
	gauge->fresh = (struct mws_gauge){ 0 }.fresh;
	gauge->fresh.previous_arrived_us = timing->arrived_us;
	return true;
}
