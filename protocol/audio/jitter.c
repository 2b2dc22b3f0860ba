#include "protocol/audio/jitter.h"

#include "protocol/util/clock.h"
#include "protocol/util/macros.h"
#include <stddef.h>

#define SPELL_US (2 * MWS_SECOND)
/* Later than this is an outage, which no buffer should grow to cover. */
#define MAX_LATENESS_US (250 * MWS_MS)
#define RUN_UP_S 3
#define OUTAGE_END_US (5 * MWS_MS)

#define NEAR_MARGIN_US (8 * MWS_MS)
#define FAR_MARGIN_US (25 * MWS_MS)
#define MAX_LOSSY_MARGIN_US (250 * MWS_MS)
#define LOSS_MEMORY 8000.0 /* packets */
/* Sound's packets are sent twice. From here up, both copies are lost every few minutes. */
#define LOSSY 0.004
/* The transport's unused packet numbers look like a few early losses. */
#define MIN_LOSSES 10.0
#define MAX_RUN 2.0
#define RUN_SPACING 100.0 /* packets */

int64_t mws_jitter_get_least_us(const struct mws_jitter *jitter)
{
	return MWS_MIN(jitter->least_us[0], jitter->least_us[1]);
}

int64_t mws_jitter_get_spread_us(const struct mws_jitter *jitter)
{
	int64_t spread_us = 0;
	for (size_t i = 0; i < MWS_JITTER_MEMORY_S; i++)
		spread_us = MWS_MAX(spread_us, jitter->lateness_us[i]);
	return spread_us;
}

static void follow_least(struct mws_jitter *jitter, int64_t transit_us, bool after_silence,
			 int64_t now_us)
{
	int64_t age_us = now_us - jitter->spell_began_us;
	if (jitter->known && age_us < SPELL_US) {
		jitter->least_us[0] = MWS_MIN(jitter->least_us[0], transit_us);
		return;
	}
	/* In a long silence the clocks drift unseen. After a stall, the old figure still holds. */
	bool stale = !jitter->known || (after_silence && age_us > 2 * SPELL_US);
	jitter->least_us[1] = stale ? transit_us : jitter->least_us[0];
	jitter->least_us[0] = transit_us;
	jitter->spell_began_us = now_us;
	jitter->known = true;
}

void mws_jitter_add(struct mws_jitter *jitter, int64_t transit_us, bool after_silence,
		    int64_t now_us)
{
	follow_least(jitter, transit_us, after_silence, now_us);
	if (now_us - jitter->second_began_us >= MWS_SECOND) {
		jitter->second_began_us = now_us;
		jitter->second = (jitter->second + 1) % MWS_JITTER_MEMORY_S;
		jitter->lateness_us[jitter->second] = 0;
	}
	int64_t lateness_us = transit_us - mws_jitter_get_least_us(jitter);
	/* An outage lasts until its backlog has passed, and what led up to it was part of it. */
	bool was_in_outage = jitter->in_outage;
	jitter->in_outage =
		lateness_us > (was_in_outage ? mws_jitter_get_spread_us(jitter) + OUTAGE_END_US
					     : MAX_LATENESS_US);
	for (unsigned i = 0; jitter->in_outage && !was_in_outage && i < RUN_UP_S; i++)
		jitter->lateness_us[(jitter->second + MWS_JITTER_MEMORY_S - i) %
				    MWS_JITTER_MEMORY_S] = 0;
	int64_t *worst_us = &jitter->lateness_us[jitter->second];
	if (!jitter->in_outage)
		*worst_us = MWS_MAX(*worst_us, lateness_us);
}

int64_t mws_margin_update(struct mws_margin *margin, int64_t rtt_us, uint64_t packets,
			  uint64_t lost_packets)
{
	/* A queue that overflows once loses a run of packets, which says little of the next. */
	double fresh_packets = (double)packets - (double)margin->packets;
	double run = MWS_MAX(margin->run - fresh_packets / RUN_SPACING, 0);
	double fresh_losses = MWS_MIN((double)lost_packets - (double)margin->lost_packets,
				      MAX_RUN - run + fresh_packets / RUN_SPACING);
	margin->run = MWS_MIN(run + fresh_losses, MAX_RUN);
	margin->recent_packets += fresh_packets;
	margin->recent_losses += fresh_losses;
	margin->packets = packets;
	margin->lost_packets = lost_packets;
	double excess = MWS_MAX(margin->recent_packets / LOSS_MEMORY, 1);
	margin->recent_packets /= excess;
	margin->recent_losses /= excess;
	double limit = MWS_MAX(margin->recent_packets * LOSSY, MIN_LOSSES);
	margin->lossy = margin->recent_losses > (margin->lossy ? limit / 2 : limit);

	int64_t margin_us = MWS_MIN(NEAR_MARGIN_US + rtt_us / 2, FAR_MARGIN_US);
	/* Time for the loss to be noticed, and for the packet to come again. */
	return margin->lossy ? MWS_MIN(margin_us + rtt_us * 3 / 2, MAX_LOSSY_MARGIN_US) : margin_us;
}
