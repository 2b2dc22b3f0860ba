/*
 * What the times at which packets arrive say of a path: its queue, its jitter, and how fast it
 * passes packets that are sent back to back. No I/O. It starts as all zeros.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* A packet whose arrival was timed. Sizes count whole IP packets. */
struct mws_timing {
	size_t size;
	int64_t sent_us;
	int64_t arrived_us; /* on the peer's clock */
	int64_t rtt_us; /* 0 if unknown */
	uint64_t delivered_bytes; /* ever, up to and including this packet */
	/* Packets share a spell while the sender has data, and a train while it also keeps pace. */
	uint64_t spell, train;
};

/* The least of the values of the last five to ten seconds. */
struct mws_floor {
	int64_t older, newer, since_us;
};

struct mws_gauge {
	struct mws_floor delay, rtt;
	double jitter_us;
	struct mws_timing last;
	/* Fading sums over the times that the bottleneck was busy with our packets */
	double busy_bytes, busy_us;
	/* What has gathered since the last reading */
	struct {
		int64_t previous_arrived_us, first_sent_us, first_arrived_us, least_delay_us,
			worst_jump_us;
		double bytes, busy_bytes, busy_us;
	} fresh;
};

struct mws_reading {
	int64_t first_sent_us, duration_us;
	int64_t queue_us; /* the least that any of its packets waited */
	int64_t last_queue_us;
	double used_bytes_per_s;
	/* Of packets sent back to back; 0 if there were too few. The second allows for jitter. */
	double bytes_per_s, most_bytes_per_s;
};

/* True when enough has gathered for a reading. */
bool mws_gauge_add(struct mws_gauge *gauge, const struct mws_timing *timing,
		   struct mws_reading *reading);
int64_t mws_gauge_get_min_rtt_us(const struct mws_gauge *gauge);
