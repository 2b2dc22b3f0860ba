/*
 * How late a stream's data comes. A transit time is an arrival time less a timestamp: the two are
 * by different clocks, so only differences between transit times mean anything.
 */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#define MWS_JITTER_MEMORY_S 20

/* Zeroed at first. */
struct mws_jitter {
	/* The least transit time in this spell and the last: it follows the clocks' drift. */
	int64_t least_us[2], spell_began_us;
	/* The most that data came later than that, in each of the last seconds with data. */
	int64_t lateness_us[MWS_JITTER_MEMORY_S], second_began_us;
	unsigned second;
	bool known, in_outage;
};

/* after_silence says that the sender had nothing to send before this. */
void mws_jitter_add(struct mws_jitter *jitter, int64_t transit_us, bool after_silence,
		    int64_t now_us);
int64_t mws_jitter_get_least_us(const struct mws_jitter *jitter);
int64_t mws_jitter_get_spread_us(const struct mws_jitter *jitter);

/* The margin that a link calls for before any data has been late. Zeroed at first. */
struct mws_margin {
	uint64_t packets, lost_packets;
	double recent_packets, recent_losses, run;
	bool lossy;
};

/* The counts are totals, of one association. */
int64_t mws_margin_update(struct mws_margin *margin, int64_t rtt_us, uint64_t packets,
			  uint64_t lost_packets);
