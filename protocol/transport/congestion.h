/* How fast to send: a function of receipts and the clock. Sizes count whole IP packets. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* What one receipt showed. */
struct mws_delivery {
	int64_t now_us;
	size_t delivered_bytes, lost_bytes;
	/* Of the highest packet */
	int64_t sent_us, rtt_us;
	double bytes_per_s;
	bool app_limited;
};

struct mws_congestion {
	double bytes_per_s, round_best;
	int64_t min_rtt_us, round_start_us;
	unsigned round;
};

void mws_congestion_init(struct mws_congestion *congestion);
void mws_congestion_update(struct mws_congestion *congestion, const struct mws_delivery *delivery);

double mws_congestion_get_estimate(const struct mws_congestion *congestion);
double mws_congestion_get_pace(const struct mws_congestion *congestion);
size_t mws_congestion_get_window(const struct mws_congestion *congestion);
