#include "client/mwsc/stats.h"

#include "protocol/util/clock.h"
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#define GROWTH(counter) (now->counter - before->counter)

static void describe(const struct mws_audio_format *format, char text[32])
{
	snprintf(text, 32, "%s %g kHz %d ch", mws_audio_sample_name(format->sample),
		 format->rate / 1e3, mws_audio_count_channels(format->channel_mask));
}

/* Nothing, for a session that makes no sound. */
static void append_sound(const struct mws_sound_stats *sound, uint64_t gaps, char *line,
			 size_t capacity)
{
	char format[32];
	size_t size = strlen(line);
	describe(&sound->playback, format);
	if (sound->playback.rate)
		snprintf(line + size, capacity - size, ", sound %s, delay %.0f ms, gaps %" PRIu64,
			 format, (double)sound->delay_us / MWS_MS, gaps);
	else if (gaps)
		snprintf(line + size, capacity - size, ", sound stopped, gaps %" PRIu64, gaps);
	size = strlen(line);
	describe(&sound->capture, format);
	if (sound->capture.rate)
		snprintf(line + size, capacity - size, ", microphone %s", format);
}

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
	append_sound(&now->sound, GROWTH(sound.gaps), line, capacity);
}
