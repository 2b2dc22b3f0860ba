#include "protocol/transport/congestion.h"

#include "protocol/util/clock.h"
#include "protocol/util/macros.h"

void mws_congestion_init(struct mws_congestion *congestion)
{
	*congestion = (struct mws_congestion){ .bytes_per_s = 1.5e6 };
}

void mws_congestion_update(struct mws_congestion *congestion, const struct mws_delivery *delivery)
{
	if (!delivery->rtt_us)
		return;
	if (!congestion->min_rtt_us || delivery->rtt_us < congestion->min_rtt_us)
		congestion->min_rtt_us = delivery->rtt_us;
	congestion->bytes_per_s = MWS_MAX(congestion->bytes_per_s, delivery->bytes_per_s);
	congestion->round_best = MWS_MAX(congestion->round_best, delivery->bytes_per_s);
	if (delivery->sent_us < congestion->round_start_us)
		return;
	if (delivery->rtt_us > congestion->min_rtt_us + 10 * MWS_MS && !delivery->app_limited)
		congestion->bytes_per_s = MWS_MAX(0.85 * congestion->round_best, 30e3);
	congestion->round_start_us = delivery->now_us;
	congestion->round_best = 0;
}

double mws_congestion_get_estimate(const struct mws_congestion *congestion)
{
	return congestion->bytes_per_s;
}

double mws_congestion_get_pace(const struct mws_congestion *congestion)
{
	return 1.15 * congestion->bytes_per_s;
}

size_t mws_congestion_get_window(const struct mws_congestion *congestion)
{
	return 40000 + congestion->bytes_per_s * 2 * (congestion->min_rtt_us + 5000) / MWS_SECOND;
}
