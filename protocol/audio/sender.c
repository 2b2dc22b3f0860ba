#include "protocol/audio/sender.h"

#include "protocol/audio/coder.h"
#include "protocol/audio/tape.h"
#include "protocol/util/clock.h"
#include <math.h>
#include <stdlib.h>

#define TAPE_US (500 * MWS_MS)
/* Enough silence to carry the last sound out of a resampler and of Opus. */
#define TRAIL_US (10 * MWS_MS)
/* Sound that the peer has not reported, beyond two round trips. More would only arrive stale. */
#define WINDOW_US (500 * MWS_MS)
#define WARM_UP_FRAMES (MWS_OPUS_RATE / 50)
#define MAX_DELAY_US (5 * MWS_SECOND)
#define DELAY_MEMORY 5

struct stream {
	uint32_t id; /* 0 if there is none */
	struct mws_audio_coder coder;
	uint64_t sent_frames, reported_frames;
};

struct mws_audio_sender {
	struct mws_audio_sender_setup setup;
	struct mws_audio_link link;
	struct mws_audio_offer offer;
	uint32_t rejected_formats;
	struct mws_audio_choice choice;
	struct stream current, asked;

	/* The source, and times by its count of frames. The rate is 0 while closed. */
	uint32_t rate, channel_mask;
	struct mws_tape tape;
	int64_t head_us;
	int64_t sound_begins, sound_ends;

	int64_t timestamp; /* the next, at the current stream's rate */
	int64_t delays_us[DELAY_MEMORY];
	unsigned delay_count;
	float samples[MWS_MAX_AUDIO_SAMPLES];
};

struct mws_audio_sender *mws_audio_sender_create(const struct mws_audio_sender_setup *setup)
{
	struct mws_audio_sender *sender = calloc(1, sizeof(*sender));
	if (sender)
		sender->setup = *setup;
	return sender;
}

static void forget(struct stream *stream)
{
	mws_audio_coder_finish(&stream->coder);
	*stream = (struct stream){ 0 };
}

void mws_audio_sender_destroy(struct mws_audio_sender *sender)
{
	if (!sender)
		return;
	forget(&sender->current);
	forget(&sender->asked);
	mws_tape_finish(&sender->tape);
	free(sender);
}

void mws_audio_sender_set_link(struct mws_audio_sender *sender, struct mws_audio_link link)
{
	sender->link = link;
}

static void send_step(struct mws_audio_sender *sender, enum mws_audio_step step, struct mws_msg msg)
{
	msg.type = sender->setup.way + step;
	sender->setup.send(sender->setup.data, &msg);
}

static void close_stream(struct mws_audio_sender *sender, struct stream *stream)
{
	if (stream->id)
		send_step(sender, MWS_AUDIO_CLOSE,
			  (struct mws_msg){ .audio_playback_close = { stream->id } });
	forget(stream);
}

static void choose_stream(struct mws_audio_sender *sender, int64_t now_us)
{
	struct mws_audio_offer offer = { sender->offer.rates,
					 sender->offer.formats & ~sender->rejected_formats };
	struct mws_audio_format best;
	if (!sender->rate || sender->asked.id ||
	    !mws_audio_choose(sender->rate, sender->channel_mask, offer, sender->link, &best))
		return;
	const struct mws_audio_format *current = mws_audio_sender_get_format(sender);
	if ((current &&
	     !mws_audio_should_change(&sender->choice, current, &best, sender->link, now_us)) ||
	    !mws_audio_encoder_init(&sender->asked.coder, &best))
		return;
	sender->asked.id = ++sender->setup.last_stream_id;
	send_step(sender, MWS_AUDIO_OPEN,
		  (struct mws_msg){ .audio_playback_open = { sender->asked.id, best.rate,
							     best.channel_mask, best.sample,
							     sender->current.id } });
}

void mws_audio_sender_open(struct mws_audio_sender *sender, uint32_t rate, uint32_t channel_mask,
			   struct mws_audio_offer offer)
{
	if (rate == sender->rate && channel_mask == sender->channel_mask &&
	    offer.rates == sender->offer.rates && offer.formats == sender->offer.formats)
		return;
	mws_audio_sender_close(sender);
	if (!mws_tape_init(&sender->tape, mws_audio_count_channels(channel_mask),
			   mws_audio_us_to_frames(TAPE_US, rate)))
		return;
	/* Opus starts a little before the first frame, and timestamps have no sign. */
	mws_tape_restart(&sender->tape, rate);
	sender->rate = rate;
	sender->channel_mask = channel_mask;
	sender->offer = offer;
	sender->rejected_formats = sender->delay_count = 0;
	sender->head_us = sender->sound_begins = sender->sound_ends = 0;
	choose_stream(sender, 0);
}

void mws_audio_sender_close(struct mws_audio_sender *sender)
{
	mws_audio_sender_rest(sender);
	close_stream(sender, &sender->current);
	close_stream(sender, &sender->asked);
	mws_tape_finish(&sender->tape);
	sender->rate = 0;
}

bool mws_audio_sender_is_waiting(const struct mws_audio_sender *sender)
{
	return !sender->current.id && sender->asked.id;
}

const struct mws_audio_format *mws_audio_sender_get_format(const struct mws_audio_sender *sender)
{
	return sender->current.id ? &sender->current.coder.format : NULL;
}

static bool is_silent(const float *samples, size_t count)
{
	for (size_t i = 0; i < count; i++)
		if (samples[i] != 0)
			return false;
	return true;
}

void mws_audio_sender_write(struct mws_audio_sender *sender, const float *samples, int64_t count,
			    int64_t time_us)
{
	struct mws_tape *tape = &sender->tape;
	if (!sender->rate)
		return;
	int64_t missed = llround(mws_audio_us_to_frames(time_us - sender->head_us, sender->rate));
	if (sender->head_us && missed > count / 2)
		mws_tape_append(tape, NULL, missed);
	if (!is_silent(samples, count * tape->channels)) {
		if (sender->sound_begins >= sender->sound_ends)
			sender->sound_begins = tape->head;
		sender->sound_ends = tape->head + count;
	}
	mws_tape_append(tape, samples, count);
	sender->head_us = time_us + (int64_t)mws_audio_frames_to_us(count, sender->rate);
}

static int64_t to_timestamp(const struct mws_audio_sender *sender, int64_t frame)
{
	return frame * sender->current.coder.format.rate / sender->rate;
}

static void read_source(struct mws_audio_sender *sender, int64_t timestamp, int64_t count)
{
	int64_t rate = sender->current.coder.format.rate;
	int channels = sender->tape.channels;
	if (rate == sender->rate)
		mws_tape_copy(&sender->tape, timestamp, count, sender->samples);
	for (int64_t i = 0; rate != sender->rate && i < count; i++) {
		int64_t scaled = (timestamp + i) * sender->rate;
		mws_tape_interpolate(&sender->tape, scaled / rate, (double)(scaled % rate) / rate,
				     (double)sender->rate / rate, sender->samples + i * channels);
	}
	mws_audio_tame(sender->samples, count * channels);
}

static bool has_room(const struct mws_audio_sender *sender)
{
	const struct stream *stream = &sender->current;
	return !sender->setup.peer_reports ||
		mws_audio_frames_to_us(stream->sent_frames - stream->reported_frames,
				       stream->coder.format.rate) <
		WINDOW_US + 2 * sender->link.rtt_us;
}

static void send_data(struct mws_audio_sender *sender, struct mws_bytes data)
{
	send_step(sender, MWS_AUDIO_DATA,
		  (struct mws_msg){
			  .audio_playback_data = { sender->current.id, sender->timestamp, data } });
}

static void send_packet(struct mws_audio_sender *sender, int64_t count)
{
	struct stream *stream = &sender->current;
	uint8_t data[MWS_MAX_AUDIO_DATA_SIZE];
	size_t size = 0;
	if (has_room(sender)) {
		read_source(sender, sender->timestamp + stream->coder.lookahead, count);
		size = mws_audio_encode(&stream->coder, sender->samples, count, data);
	}
	if (size) {
		send_data(sender, (struct mws_bytes){ data, size });
		stream->sent_frames += count;
	}
	sender->timestamp += count;
}

/* Sends up to the timestamp end. Opus, whose packets have set sizes, stops short or runs over. */
static void send_until(struct mws_audio_sender *sender, int64_t end, bool may_run_over)
{
	struct mws_audio_coder *coder = &sender->current.coder;
	if (coder->format.sample != MWS_SAMPLE_OPUS) {
		int64_t most = MWS_MAX_AUDIO_DATA_SIZE / mws_audio_frame_size(&coder->format);
		for (int64_t left; (left = end - sender->timestamp) > 0;)
			send_packet(sender, left / ((left + most - 1) / most));
		return;
	}
	mws_audio_set_bitrate(coder, mws_audio_choose_bitrate(sender->channel_mask, sender->link));
	if (!may_run_over)
		end -= coder->lookahead;
	for (int64_t left; (left = end - sender->timestamp) > 0;) {
		int64_t count = mws_audio_choose_packet(left, sender->link);
		if (count > left && !may_run_over)
			return;
		send_packet(sender, count);
	}
}

static void send_sound(struct mws_audio_sender *sender, bool source_rests)
{
	const struct mws_audio_format *format = mws_audio_sender_get_format(sender);
	if (!format || sender->sound_begins >= sender->sound_ends)
		return;
	int64_t begin = to_timestamp(sender, MWS_MAX(sender->sound_begins, sender->tape.tail));
	sender->timestamp = MWS_MAX(sender->timestamp, begin - sender->current.coder.lookahead);

	int64_t head = sender->tape.head;
	int64_t quiet = sender->sound_ends + mws_audio_us_to_frames(TRAIL_US, sender->rate);
	if (head < quiet && !source_rests) {
		if (format->rate != sender->rate)
			head -= mws_tape_get_reach((double)sender->rate / format->rate);
		send_until(sender, to_timestamp(sender, head), false);
		return;
	}
	send_until(sender, to_timestamp(sender, MWS_MIN(head, quiet)), true);
	send_data(sender, (struct mws_bytes){ 0 });
	sender->sound_begins = sender->sound_ends;
}

void mws_audio_sender_flush(struct mws_audio_sender *sender, int64_t now_us)
{
	send_sound(sender, false);
	choose_stream(sender, now_us);
}

void mws_audio_sender_rest(struct mws_audio_sender *sender)
{
	send_sound(sender, true);
}

static void take_up_stream(struct mws_audio_sender *sender)
{
	const struct mws_audio_format *format = &sender->asked.coder.format;
	bool carries_on = sender->current.id && sender->current.coder.format.rate == format->rate;
	if (!carries_on) {
		mws_audio_sender_rest(sender);
		sender->timestamp = sender->tape.head * format->rate / sender->rate;
	}
	/* A cold Opus encoder starts badly, so it first repeats what the peer has. */
	if (format->sample == MWS_SAMPLE_OPUS)
		sender->timestamp -= WARM_UP_FRAMES;
	close_stream(sender, &sender->current);
	sender->current = sender->asked;
	sender->asked = (struct stream){ 0 };
	sender->choice = (struct mws_audio_choice){ 0 };
}

static bool handle_report(struct mws_audio_sender *sender,
			  const struct mws_msg_audio_report *report, int64_t now_us,
			  struct mws_fault *fault)
{
	struct stream *stream = &sender->current;
	if (report->frames > stream->sent_frames)
		return mws_refuse(fault, MWS_ERROR_PROTOCOL,
				  "sound was reported that was never sent");
	stream->reported_frames = report->frames;
	double heard_us = sender->head_us -
		mws_audio_frames_to_us(sender->tape.head, sender->rate) +
		mws_audio_frames_to_us(report->timestamp, stream->coder.format.rate);
	double delay_us = now_us - sender->link.rtt_us / 2.0 - heard_us;
	if (report->playing && delay_us > 0 && delay_us < MAX_DELAY_US)
		sender->delays_us[sender->delay_count++ % DELAY_MEMORY] = (int64_t)delay_us;
	return true;
}

bool mws_audio_sender_handle(struct mws_audio_sender *sender, const struct mws_msg *msg,
			     int64_t now_us, struct mws_fault *fault)
{
	/* Each starts with its stream. One that we have closed may still be spoken of. */
	uint32_t id = msg->audio_playback_accept.stream_id;
	if (!id || id > sender->setup.last_stream_id)
		return mws_refuse(fault, MWS_ERROR_SESSION, "sound stream %u was never opened", id);
	if (msg->type == MWS_AUDIO_REPORT)
		return id != sender->current.id ||
			handle_report(sender, &msg->audio_report, now_us, fault);
	if (id != sender->asked.id)
		return true;
	if (msg->type == sender->setup.way + MWS_AUDIO_ACCEPT) {
		take_up_stream(sender);
		return true;
	}
	mws_log(MWS_LOG_DEBUG, "sound stream %u was rejected: %.*s", id,
		MWS_TEXT_ARGS(msg->audio_playback_reject.reason));
	sender->rejected_formats |= 1U << sender->asked.coder.format.sample;
	forget(&sender->asked);
	choose_stream(sender, now_us);
	return true;
}

/* A report that was held up makes the delay look longer, and nothing makes it look shorter. */
int64_t mws_audio_sender_get_delay_us(const struct mws_audio_sender *sender)
{
	int64_t least_us = 0;
	for (unsigned i = 0; i < MWS_MIN(sender->delay_count, DELAY_MEMORY); i++)
		least_us = i ? MWS_MIN(least_us, sender->delays_us[i]) : sender->delays_us[i];
	return least_us;
}
