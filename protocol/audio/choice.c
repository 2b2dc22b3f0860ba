#include "protocol/audio/choice.h"

#include "protocol/util/clock.h"

/* The parts of the link that PCM may take when it is chosen, for a while, and never. */
#define SHARE 0.25
#define DEEP_SHARE 0.1 /* more than 16 bits are worth less */
#define BEARABLE_SHARE 0.4
#define MAX_SHARE 0.9
#define BEARING_US MWS_SECOND
#define PROVING_US (5 * MWS_SECOND)

/* The transport sends sound twice beyond this round trip. */
#define REPEAT_RTT_US (5 * MWS_MS)
#define OVERHEAD 1.05

#define MIN_CHANNEL_BITRATE 12000
#define MAX_CHANNEL_BITRATE 80000
#define MIN_PACKET (MWS_OPUS_RATE * 5 / 1000)
#define MAX_PACKET (MWS_OPUS_RATE * 40 / 1000)
/* Below this, the headers of short packets are a burden. */
#define SLOW_BYTES_PER_S 200000

static int count_copies(struct mws_audio_link link)
{
	return link.rtt_us > REPEAT_RTT_US ? 2 : 1;
}

/* Opus counts as nothing, since it shrinks to fit. */
static double find_share(const struct mws_audio_format *format, struct mws_audio_link link)
{
	if (format->sample == MWS_SAMPLE_OPUS)
		return 0;
	return OVERHEAD * count_copies(link) * format->rate * (double)mws_audio_frame_size(format) /
		(double)MWS_MAX(link.bytes_per_s, 1);
}

static uint32_t choose_rate(uint32_t rate, enum MwsSampleFormat sample, uint32_t offered)
{
	if (sample == MWS_SAMPLE_OPUS)
		return MWS_OPUS_RATE;
	const uint32_t rates[] = { rate, 48000, 44100, 96000 };
	for (size_t i = 0; i < MWS_LENGTH(rates); i++)
		if (offered & mws_audio_rate_bit(rates[i]))
			return rates[i];
	return 0;
}

bool mws_audio_choose(uint32_t rate, uint32_t channel_mask, struct mws_audio_offer offer,
		      struct mws_audio_link link, struct mws_audio_format *format)
{
	static const enum MwsSampleFormat richest_first[] = { MWS_SAMPLE_F32, MWS_SAMPLE_S24,
							      MWS_SAMPLE_S16, MWS_SAMPLE_OPUS };
	bool found = false;
	for (size_t i = 0; i < MWS_LENGTH(richest_first); i++) {
		enum MwsSampleFormat sample = richest_first[i];
		struct mws_audio_format each = { choose_rate(rate, sample, offer.rates),
						 channel_mask, sample };
		if (!(offer.formats & 1U << sample) ||
		    !(offer.rates & mws_audio_rate_bit(each.rate)))
			continue;
		*format = each;
		found = true;
		if (find_share(format, link) <= (sample == MWS_SAMPLE_S16 ? SHARE : DEEP_SHARE))
			break;
	}
	return found;
}

static bool has_lasted(int64_t *since_us, bool holds, int64_t duration_us, int64_t now_us)
{
	if (!holds || !*since_us)
		*since_us = holds ? now_us : 0;
	return holds && now_us - *since_us >= duration_us;
}

bool mws_audio_should_change(struct mws_audio_choice *choice,
			     const struct mws_audio_format *current,
			     const struct mws_audio_format *best, struct mws_audio_link link,
			     int64_t now_us)
{
	double share = find_share(current, link), best_share = find_share(best, link);
	bool down =
		has_lasted(&choice->too_rich_since_us, best_share < share && share > BEARABLE_SHARE,
			   share > MAX_SHARE ? 0 : BEARING_US, now_us);
	bool up = has_lasted(&choice->too_poor_since_us, best_share > share, PROVING_US, now_us);
	return down || up;
}

int32_t mws_audio_choose_bitrate(uint32_t channel_mask, struct mws_audio_link link)
{
	int channels = mws_audio_count_channels(channel_mask);
	double each = SHARE * 8 * (double)link.bytes_per_s / count_copies(link) / channels;
	return channels * (int32_t)MWS_CLAMP(each, MIN_CHANNEL_BITRATE, MAX_CHANNEL_BITRATE);
}

int64_t mws_audio_choose_packet(int64_t available, struct mws_audio_link link)
{
	int64_t least = link.bytes_per_s < SLOW_BYTES_PER_S / 4 ? MAX_PACKET
		: link.bytes_per_s < SLOW_BYTES_PER_S           ? MAX_PACKET / 2
								: MIN_PACKET;
	int64_t count = MAX_PACKET;
	while (count > available && count > least)
		count /= 2;
	return count;
}
