#include "protocol/audio/format.h"

#include <math.h>
#include <string.h>

#define KNOWN_CHANNELS (2 * MWS_CHANNEL_SIDE_RIGHT - 1)
/* A loud mix goes a little past full scale. 24 dB past it, the bytes are not sound. */
#define MAX_PEAK 16.0F

int mws_audio_count_channels(uint32_t channel_mask)
{
	return __builtin_popcount(channel_mask);
}

bool mws_audio_mask_is_valid(uint32_t channel_mask)
{
	return channel_mask && channel_mask <= KNOWN_CHANNELS &&
		mws_audio_count_channels(channel_mask) <= MWS_MAX_CHANNELS;
}

uint32_t mws_audio_rate_bit(uint32_t rate)
{
	switch (rate) {
	case 44100:
		return MWS_RATE_44100;
	case 48000:
		return MWS_RATE_48000;
	case 96000:
		return MWS_RATE_96000;
	default:
		return 0;
	}
}

size_t mws_audio_frame_size(const struct mws_audio_format *format)
{
	size_t width = format->sample == MWS_SAMPLE_S16 ? 2
		: format->sample == MWS_SAMPLE_S24      ? 3
							: 4;
	return width * mws_audio_count_channels(format->channel_mask);
}

const char *mws_audio_sample_name(enum MwsSampleFormat sample)
{
	static const char *const names[] = { "s16", "s24", "f32", "opus" };
	return sample < MWS_LENGTH(names) ? names[sample] : "unknown";
}

bool mws_audio_check_format(const struct mws_audio_format *format, struct mws_audio_offer offer,
			    struct mws_error *error)
{
	if (format->sample > MWS_SAMPLE_OPUS || !(offer.formats & 1U << format->sample))
		return mws_fail(error, "sample format %u was not announced", format->sample);
	if (!(offer.rates & mws_audio_rate_bit(format->rate)) ||
	    (format->sample == MWS_SAMPLE_OPUS && format->rate != MWS_OPUS_RATE))
		return mws_fail(error, "%s at %u Hz was not announced",
				mws_audio_sample_name(format->sample), format->rate);
	return mws_audio_mask_is_valid(format->channel_mask) ||
		mws_fail(error, "the channel mask %#x does not name 1 to %d known channels",
			 format->channel_mask, MWS_MAX_CHANNELS);
}

void mws_audio_tame(float *samples, size_t count)
{
	for (size_t i = 0; i < count; i++) {
		if (fabsf(samples[i]) <= 1)
			continue;
		if (isnan(samples[i]) || fabsf(samples[i]) > MAX_PEAK) {
			memset(samples, 0, count * sizeof(*samples));
			return;
		}
		samples[i] = copysignf(1, samples[i]);
	}
}
