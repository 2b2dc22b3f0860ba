/*
 * How fast to send: a function of receipts and the clock. Sizes count whole IP packets.
 *
 * The pace rises until a queue stands at the bottleneck. Then the sender rests for as long as that
 * queue takes to drain, and goes on a little below the rate at which packets were arriving. Loss
 * counts only beside a queue, or when there is much of it. If rests do not drain the queue, another
 * flow is keeping it full, and we compete by loss, as that flow does.
 */
#pragma once

#include "protocol/transport/gauge.h"

struct mws_congestion {
	struct mws_gauge gauge;
	double pace, capacity; /* in bytes a second */
	bool starting;
	double peak; /* the rate at which the path last pushed back */
	int64_t rest_until_us;
	int64_t queue_us;
	double safe_queue_us; /* lowered by losses, which show a shallow buffer */

	/* Losses since the last reading, and fading sums for their share */
	unsigned fresh_losses;
	double lost_bytes, settled_bytes;
	uint64_t delivered_bytes;

	unsigned vain_rests;
	int64_t hoped_queue_us; /* a longer one shows that the last rest was in vain */
	double uncontested; /* the best capacity seen lately; 0 until one is measured */
	bool competing;
	int64_t checked_us;
};

void mws_congestion_init(struct mws_congestion *congestion);
void mws_congestion_add_timing(struct mws_congestion *congestion, const struct mws_timing *timing,
			       int64_t now_us);
void mws_congestion_add_loss(struct mws_congestion *congestion, size_t size, int64_t sent_us);

/* What the path is thought to carry. The pace may be higher, to find out whether it is more. */
double mws_congestion_get_estimate(const struct mws_congestion *congestion);
/* The same; but until the path has been measured, what its round trip suggests. */
double mws_congestion_get_guess(const struct mws_congestion *congestion);
/* The most that may be in flight: a bound on the harm done before a change shows. */
size_t mws_congestion_get_window(const struct mws_congestion *congestion);
