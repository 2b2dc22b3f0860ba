#include "client/mwsc/stats.h"

#include "protocol/util/clock.h"
#include <inttypes.h>
#include <stdio.h>

#define GROWTH(counter) (now->counter - before->counter)

void stats_format(const struct stats_sample *before, const struct stats_sample *now, char *line,
		  size_t capacity)
{
	static const char *const codings[2][2] = { { "idle", "av1" }, { "exact", "exact+av1" } };
	double seconds = (double)MWS_MAX(GROWTH(time_us), 1) / MWS_SECOND;
	double megabits_per_byte = 8 / 1e6;
	uint64_t exact = GROWTH(pictures.exact_updates), video = GROWTH(pictures.video_frames);
	uint64_t packets = GROWTH(link.sent_packets) + GROWTH(link.received_packets);
	snprintf(line, capacity,
		 "rtt %.1f ms, down %.2f Mbit/s, up %.2f Mbit/s, loss %.1f%%, queue %" PRIu64
		 " B, exact %.0f/s, av1 %.0f/s (%" PRIu64 " lost), coding %s",
		 (double)now->link.rtt_us / MWS_MS,
		 GROWTH(link.received_bytes) * megabits_per_byte / seconds,
		 GROWTH(link.sent_bytes) * megabits_per_byte / seconds,
		 100.0 * GROWTH(link.lost_packets) / MWS_MAX(packets, 1), now->link.queued_bytes,
		 exact / seconds, video / seconds, GROWTH(pictures.video_frames_lost),
		 codings[exact > 0][video > 0]);
}
