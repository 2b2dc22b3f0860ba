/* Flows through one bottleneck, in simulated time, with the real sender and the real receipts. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define SIM_MAX_FLOWS 3

struct sim_link {
	double mbit_s, rtt_ms, queue_ms, jitter_ms, loss_percent;
};

enum sim_load {
	SIM_NONE,
	SIM_BULK,
	SIM_VIDEO, /* 60 frames a second, coded to the estimate, beside typing */
	SIM_CUBIC, /* bulk data over TCP */
};

struct sim_flow {
	enum sim_load load;
	double start_s, stop_s; /* a stop of 0 is never */
	double most_mbit_s; /* that the video can use, if not 0 */
};

struct sim_scenario {
	uint64_t seed;
	struct sim_link link;
	struct {
		double at_s; /* 0 for none */
		struct sim_link link;
	} changes[2];
	struct sim_flow flows[SIM_MAX_FLOWS];
	double measure_from_s, end_s;
};

struct sim_result {
	double share[SIM_MAX_FLOWS]; /* of the link's last rate, in packets that were of use */
	double overflow; /* the part of all packets that found the queue full */
	/* Of the first flow */
	double echo_median_ms, echo_worst_ms; /* a round trip, of which the way back is simulated */
	double estimate_mbit_s; /* at the end */
	size_t frames;
};

struct sim_result simulate(const struct sim_scenario *scenario);
