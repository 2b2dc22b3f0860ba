/* Samples to the bytes of one message and back: PCM, or Opus. */
#pragma once

#include "protocol/audio/format.h"

/* The most that one message holds, of all channels together. */
#define MWS_MAX_AUDIO_SAMPLES (MWS_MAX_CHANNELS * MWS_OPUS_RATE * 60 / 1000)

/* One stream's encoder or decoder. It may be moved. */
struct mws_audio_coder {
	struct mws_audio_format format;
	/* An encoder's output is this many frames behind its input. */
	int32_t lookahead;
	struct OpusMSEncoder *encoder;
	struct OpusMSDecoder *decoder;
};

/* format must be valid. False for want of memory. */
bool mws_audio_encoder_init(struct mws_audio_coder *coder, const struct mws_audio_format *format);
bool mws_audio_decoder_init(struct mws_audio_coder *coder, const struct mws_audio_format *format);
void mws_audio_coder_finish(struct mws_audio_coder *coder);

/* PCM has no use for it. */
void mws_audio_set_bitrate(struct mws_audio_coder *coder, int32_t bits_per_s);
/* count frames must fit, and for Opus be one of its sizes. Returns the size; 0 on failure. */
size_t mws_audio_encode(struct mws_audio_coder *coder, const float *samples, size_t count,
			uint8_t data[MWS_MAX_AUDIO_DATA_SIZE]);
/* The samples are tame. count is in frames. */
bool mws_audio_decode(struct mws_audio_coder *coder, struct mws_bytes data,
		      float samples[MWS_MAX_AUDIO_SAMPLES], size_t *count, struct mws_error *error);
