/* Sound, both ways: a receiver with its decoders and playout, and a sender that hears answers. */
#include "protocol/audio/receiver.h"
#include "protocol/audio/sender.h"
#include "protocol/util/clock.h"
#include "tests/fuzz/fuzz.h"
#include <math.h>

/* A control byte gives the time that passes before its message: 100 us times its square. */
#define TICK_US(control) (100 * (control) * (control))

enum {
	BLOCK = 240, /* 5 ms */
	RATE = 48000,
	MAX_CHANNELS = 32,
};

static const struct mws_audio_offer everything = { MWS_ALL_RATES, MWS_ALL_FORMATS };
static const struct mws_audio_link fast_link = { 1 << 30, MWS_MS };

static void speak(struct mws_audio_sender *sender, int64_t now_us)
{
	float samples[2 * BLOCK];
	for (size_t i = 0; i < MWS_LENGTH(samples); i++)
		samples[i] = (float)(i % 50) / 100;
	mws_audio_sender_write(sender, samples, BLOCK, now_us);
	mws_audio_sender_flush(sender, now_us);
}

/* Whatever was sent, a speaker must get numbers, and none far past full scale. */
static void play(struct mws_audio_receiver *receiver, int index, int64_t now_us)
{
	static float samples[MAX_CHANNELS * BLOCK];
	struct mws_audio_track *track = mws_audio_receiver_get_track(receiver, index);
	if (track->state == MWS_TRACK_FREE)
		return;
	mws_audio_receiver_accept(receiver, index);
	mws_playout_read(track->playout, samples, BLOCK, RATE, now_us);
	for (int i = mws_audio_count_channels(track->format.channel_mask) * BLOCK; i--;)
		fuzz_check(fabsf(samples[i]) <= 4);
	if (track->state == MWS_TRACK_CLOSED && mws_playout_is_drained(track->playout))
		mws_audio_receiver_release(receiver, index);
}

static bool is_for_sender(const struct mws_msg *msg, enum mws_audio_way way)
{
	return msg->type == MWS_AUDIO_REPORT || msg->type == way + MWS_AUDIO_ACCEPT ||
		msg->type == way + MWS_AUDIO_REJECT;
}

bool fuzz_run(struct mws_bytes input)
{
	enum mws_audio_way way =
		input.size && *input.data & 1 ? MWS_AUDIO_CAPTURE : MWS_AUDIO_PLAYBACK;
	struct mws_audio_receiver *receiver = mws_audio_receiver_create(
		&(struct mws_audio_receiver_setup){ way, everything, true, fuzz_send, NULL });
	struct mws_audio_sender *sender = mws_audio_sender_create(
		&(struct mws_audio_sender_setup){ way, 0, true, fuzz_send, NULL });
	mws_audio_sender_set_link(sender, fast_link);
	mws_audio_sender_open(sender, RATE, MWS_STEREO, everything);

	struct fuzz_parts parts = { .rest = input };
	int64_t now_us = 1000 * MWS_SECOND;
	bool sound = true;
	for (struct mws_frame frame; fuzz_next_frame(&parts, &frame);) {
		struct mws_msg msg;
		struct mws_fault fault;
		now_us += TICK_US(parts.control);
		if (!mws_msg_unpack(frame, &msg, &fault) ||
		    !(is_for_sender(&msg, way)
			      ? mws_audio_sender_handle(sender, &msg, now_us, &fault)
			      : mws_audio_receiver_handle(receiver, &msg, now_us, &fault))) {
			sound = fuzz_report(&fault);
		} else if (is_for_sender(&msg, way)) {
			speak(sender, now_us);
			fuzz_check(mws_audio_sender_get_delay_us(sender) >= 0);
		} else {
			for (int i = 0; i < MWS_MAX_AUDIO_STREAMS; i++)
				play(receiver, i, now_us);
		}
	}
	mws_audio_sender_destroy(sender);
	mws_audio_receiver_destroy(receiver);
	return sound;
}

static void record(void *data, const struct mws_msg *msg)
{
	fuzz_add_msg(*(const enum mws_audio_way *)data == MWS_AUDIO_CAPTURE ? 7 : 8, msg);
}

static void sow_stream(enum mws_audio_way way, uint32_t rate, uint32_t mask, uint32_t formats)
{
	struct mws_audio_sender *sender = mws_audio_sender_create(
		&(struct mws_audio_sender_setup){ way, 0, true, record, &way });
	mws_audio_sender_set_link(sender, fast_link);
	mws_audio_sender_open(sender, rate, mask,
			      (struct mws_audio_offer){ MWS_ALL_RATES, formats });
	struct mws_msg accept = { .type = way + MWS_AUDIO_ACCEPT, .audio_playback_accept = { 1 } };
	record(&way, &accept);
	fuzz_check(mws_audio_sender_handle(sender, &accept, MWS_SECOND, &(struct mws_fault){ 0 }));
	for (int i = 0; i < (formats == 1 << MWS_SAMPLE_OPUS ? 40 : 3); i++)
		speak(sender, MWS_SECOND + mws_audio_frames_to_us(i * BLOCK, rate));
	FUZZ_ADD(8, AUDIO_REPORT, .audio_report = { 1, BLOCK, true, BLOCK });
	record(&way,
	       &(struct mws_msg){ .type = way + MWS_AUDIO_OPEN,
				  .audio_playback_open = { 2, rate, mask, MWS_SAMPLE_S16, 1 } });
	mws_audio_sender_rest(sender);
	mws_audio_sender_close(sender);
	fuzz_end_seed();
	mws_audio_sender_destroy(sender);
}

void fuzz_sow(void)
{
	sow_stream(MWS_AUDIO_PLAYBACK, RATE, MWS_STEREO, 1 << MWS_SAMPLE_OPUS);
	sow_stream(MWS_AUDIO_PLAYBACK, 96000, MWS_STEREO, 1 << MWS_SAMPLE_F32);
	sow_stream(MWS_AUDIO_PLAYBACK, 44100, MWS_STEREO, 1 << MWS_SAMPLE_S24);
	sow_stream(MWS_AUDIO_CAPTURE, RATE, MWS_STEREO, 1 << MWS_SAMPLE_S16);
}
