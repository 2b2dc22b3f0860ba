/* What a stream of sound is made of. Off the wire, samples are interleaved floats from -1 to 1. */
#pragma once

#include "protocol/wire/message.h"

#define MWS_STEREO (MWS_CHANNEL_FRONT_LEFT | MWS_CHANNEL_FRONT_RIGHT)
#define MWS_OPUS_RATE 48000
#define MWS_ALL_RATES (MWS_RATE_44100 | MWS_RATE_48000 | MWS_RATE_96000)
#define MWS_PCM_FORMATS (1 << MWS_SAMPLE_S16 | 1 << MWS_SAMPLE_S24 | 1 << MWS_SAMPLE_F32)
#define MWS_ALL_FORMATS (MWS_PCM_FORMATS | 1 << MWS_SAMPLE_OPUS)
/* What fits in one message, after its stream and timestamp. */
#define MWS_MAX_AUDIO_DATA_SIZE (MWS_MAX_MESSAGE_SIZE - MWS_HEADER_SIZE - 12)

/* Each is the first of its five opcodes. */
enum mws_audio_way {
	MWS_AUDIO_PLAYBACK = MWS_AUDIO_PLAYBACK_OPEN,
	MWS_AUDIO_CAPTURE = MWS_AUDIO_CAPTURE_OPEN,
};

/* An opcode's place after that. Code for both ways reads a message's audio_playback_ members. */
enum mws_audio_step {
	MWS_AUDIO_OPEN,
	MWS_AUDIO_ACCEPT,
	MWS_AUDIO_REJECT,
	MWS_AUDIO_DATA,
	MWS_AUDIO_CLOSE,
};

struct mws_audio_format {
	uint32_t rate, channel_mask;
	enum MwsSampleFormat sample;
};

/* What an end takes: sets of bits, as in MWS_AUDIO_CAPS. */
struct mws_audio_offer {
	uint32_t rates, formats;
};

int mws_audio_count_channels(uint32_t channel_mask);
bool mws_audio_mask_is_valid(uint32_t channel_mask);
/* An MwsSampleRate, or 0. */
uint32_t mws_audio_rate_bit(uint32_t rate);
/* Of PCM. */
size_t mws_audio_frame_size(const struct mws_audio_format *format);
/* "s16" and its like. */
const char *mws_audio_sample_name(enum MwsSampleFormat sample);
bool mws_audio_check_format(const struct mws_audio_format *format, struct mws_audio_offer offer,
			    struct mws_error *error);

/* Clips to full scale. One value that cannot be sound, as NaN, turns them all to silence. */
void mws_audio_tame(float *samples, size_t count);

static inline double mws_audio_frames_to_us(double frames, uint32_t rate)
{
	return frames * 1e6 / rate;
}

static inline double mws_audio_us_to_frames(double time_us, uint32_t rate)
{
	return time_us * rate / 1e6;
}
