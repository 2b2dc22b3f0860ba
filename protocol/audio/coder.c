#include "protocol/audio/coder.h"

#include <assert.h>
#include <math.h>
#include <opus_multistream.h>
#include <string.h>

#define COMPLEXITY 5

static_assert(MWS_MAX_AUDIO_DATA_SIZE / 2 <= MWS_MAX_AUDIO_SAMPLES, "PCM must fit too");

static const uint8_t in_order[MWS_MAX_CHANNELS] = { 0, 1, 2, 3, 4, 5, 6, 7 };

static int count_channels(const struct mws_audio_coder *coder)
{
	return mws_audio_count_channels(coder->format.channel_mask);
}

/* Only the front pair is coded jointly, so that no other channel leaks into a neighbour. */
static int count_pairs(const struct mws_audio_coder *coder)
{
	return (coder->format.channel_mask & MWS_STEREO) == MWS_STEREO;
}

bool mws_audio_encoder_init(struct mws_audio_coder *coder, const struct mws_audio_format *format)
{
	*coder = (struct mws_audio_coder){ .format = *format };
	if (format->sample != MWS_SAMPLE_OPUS)
		return true;
	int channels = count_channels(coder), pairs = count_pairs(coder);
	coder->encoder = opus_multistream_encoder_create(
		MWS_OPUS_RATE, channels, channels - pairs, pairs, in_order,
		OPUS_APPLICATION_RESTRICTED_LOWDELAY, NULL);
	if (!coder->encoder)
		return false;
	opus_multistream_encoder_ctl(coder->encoder, OPUS_SET_COMPLEXITY(COMPLEXITY));
	/* A varying rate starves a short packet after long ones, and its sizes betray speech. */
	opus_multistream_encoder_ctl(coder->encoder, OPUS_SET_VBR(0));
	opus_multistream_encoder_ctl(coder->encoder, OPUS_GET_LOOKAHEAD(&coder->lookahead));
	return true;
}

bool mws_audio_decoder_init(struct mws_audio_coder *coder, const struct mws_audio_format *format)
{
	*coder = (struct mws_audio_coder){ .format = *format };
	if (format->sample != MWS_SAMPLE_OPUS)
		return true;
	int channels = count_channels(coder), pairs = count_pairs(coder);
	coder->decoder = opus_multistream_decoder_create(MWS_OPUS_RATE, channels, channels - pairs,
							 pairs, in_order, NULL);
	return coder->decoder;
}

void mws_audio_coder_finish(struct mws_audio_coder *coder)
{
	if (coder->encoder)
		opus_multistream_encoder_destroy(coder->encoder);
	if (coder->decoder)
		opus_multistream_decoder_destroy(coder->decoder);
	*coder = (struct mws_audio_coder){ 0 };
}

void mws_audio_set_bitrate(struct mws_audio_coder *coder, int32_t bits_per_s)
{
	if (coder->encoder)
		opus_multistream_encoder_ctl(coder->encoder, OPUS_SET_BITRATE(bits_per_s));
}

/* Full scale is a power of two, as in PipeWire, so that integers survive the trip through floats.
 */
static uint32_t to_word(float sample, size_t width)
{
	uint32_t word;
	if (width == sizeof(word)) {
		memcpy(&word, &sample, sizeof(word));
		return word;
	}
	float scale = 1 << (8 * width - 1);
	return lrintf(MWS_CLAMP(sample * scale, -scale, scale - 1)) & ((1U << 8 * width) - 1);
}

static float from_word(uint32_t word, size_t width)
{
	float sample;
	if (width == sizeof(word)) {
		memcpy(&sample, &word, sizeof(sample));
		return sample;
	}
	return (float)(int32_t)(word << (32 - 8 * width)) * 0x1p-31F;
}

size_t mws_audio_encode(struct mws_audio_coder *coder, const float *samples, size_t count,
			uint8_t data[MWS_MAX_AUDIO_DATA_SIZE])
{
	if (coder->encoder) {
		int size = opus_multistream_encode_float(coder->encoder, samples, count, data,
							 MWS_MAX_AUDIO_DATA_SIZE);
		return MWS_MAX(size, 0);
	}
	size_t channels = count_channels(coder);
	size_t width = mws_audio_frame_size(&coder->format) / channels;
	struct mws_writer writer = { .data = data, .capacity = MWS_MAX_AUDIO_DATA_SIZE };
	for (size_t i = 0; i < count * channels; i++)
		mws_write_uint(&writer, width, to_word(samples[i], width));
	return writer.failed ? 0 : writer.size;
}

static bool decode_pcm(const struct mws_audio_coder *coder, struct mws_bytes data, float *samples,
		       size_t *count, struct mws_error *error)
{
	size_t frame_size = mws_audio_frame_size(&coder->format);
	if (data.size % frame_size || data.size > MWS_MAX_AUDIO_DATA_SIZE)
		return mws_fail(error, "%zu bytes of sound are not whole frames of %zu", data.size,
				frame_size);
	size_t width = frame_size / count_channels(coder);
	struct mws_reader reader = { .rest = data };
	for (size_t i = 0; i < data.size / width; i++)
		samples[i] = from_word(mws_read_uint(&reader, width), width);
	*count = data.size / frame_size;
	return true;
}

static bool decode_opus(struct mws_audio_coder *coder, struct mws_bytes data, float *samples,
			size_t *count, struct mws_error *error)
{
	/* To Opus, no data would mean a lost packet. */
	int frames = data.size
		? opus_multistream_decode_float(coder->decoder, data.data, data.size, samples,
						MWS_MAX_AUDIO_SAMPLES / MWS_MAX_CHANNELS, 0)
		: 0;
	*count = MWS_MAX(frames, 0);
	return frames >= 0 || mws_fail(error, "bad Opus packet: %s", opus_strerror(frames));
}

bool mws_audio_decode(struct mws_audio_coder *coder, struct mws_bytes data,
		      float samples[MWS_MAX_AUDIO_SAMPLES], size_t *count, struct mws_error *error)
{
	if (!(coder->decoder ? decode_opus(coder, data, samples, count, error)
			     : decode_pcm(coder, data, samples, count, error)))
		return false;
	mws_audio_tame(samples, *count * count_channels(coder));
	return true;
}
