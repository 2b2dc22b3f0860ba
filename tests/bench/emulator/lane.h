/* One direction of an emulated link: a drop-tail bottleneck, then loss, then delay. No I/O. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct lane_settings {
	double mbit_s, delay_ms, queue_ms;
	/* Extra delay that wanders between 0 and this, and keeps packets in order. */
	double jitter_ms;
	/* Losses come in runs of burst_packets on average; 1 makes them independent. */
	double loss_percent, burst_packets;
	/* These packets are held back, so that others overtake them. */
	double reorder_percent;
};

struct packet {
	struct packet *next;
	double time_us;
	size_t size;
	uint8_t data[];
};

struct packet_queue {
	struct packet *first, *last;
	size_t bytes;
};

/* Zero it, then give it settings, which may change at any time, and a seed. */
struct lane {
	struct lane_settings settings;
	unsigned short seed[3];
	uint64_t offered_bytes, overflowed_bytes;

	struct packet_queue waiting, flying, held;
	double last_sent_us, jitter_us, jitter_until_us;
	bool losing;
};

void lane_offer(struct lane *lane, const void *data, size_t size, double now_us);
/* The next packet to have arrived by now, which the caller frees; or null. */
struct packet *lane_take(struct lane *lane, double now_us);
/* When lane_take may next have something; infinite if the lane is empty. */
double lane_deadline_us(const struct lane *lane);
