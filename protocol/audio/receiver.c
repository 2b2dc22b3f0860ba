#include "protocol/audio/receiver.h"

#include "protocol/audio/coder.h"
#include "protocol/util/clock.h"
#include <inttypes.h>
#include <stdlib.h>

#define REPORT_INTERVAL_US (100 * MWS_MS)
/* A replacement may repeat a little. A first message that was held up makes the rest look early. */
#define MAX_OVERLAP_US (200 * MWS_MS)
#define MAX_LEAD_US (60 * MWS_SECOND)
#define MAX_DRIFT 0.01

struct stream {
	bool used;
	uint32_t id;
	struct mws_audio_coder coder;
	uint64_t frames, reported_frames;
};

struct track {
	struct mws_audio_track shown;
	struct stream streams[2];
	/* The playout counts frames from the first timestamp. */
	bool begun;
	uint64_t first_timestamp;
	int64_t first_us, head;
};

struct mws_audio_receiver {
	struct mws_audio_receiver_setup setup;
	int64_t margin_us;
	struct track tracks[MWS_MAX_AUDIO_STREAMS];
	float samples[MWS_MAX_AUDIO_SAMPLES];
};

struct mws_audio_receiver *mws_audio_receiver_create(const struct mws_audio_receiver_setup *setup)
{
	struct mws_audio_receiver *receiver = calloc(1, sizeof(*receiver));
	if (receiver)
		receiver->setup = *setup;
	return receiver;
}

void mws_audio_receiver_destroy(struct mws_audio_receiver *receiver)
{
	for (int i = 0; receiver && i < MWS_MAX_AUDIO_STREAMS; i++)
		mws_audio_receiver_release(receiver, i);
	free(receiver);
}

void mws_audio_receiver_set_margin(struct mws_audio_receiver *receiver, int64_t margin_us)
{
	receiver->margin_us = margin_us;
}

struct mws_audio_track *mws_audio_receiver_get_track(struct mws_audio_receiver *receiver, int index)
{
	return &receiver->tracks[index].shown;
}

/* A null reason accepts. */
static void answer(struct mws_audio_receiver *receiver, uint32_t id, const char *reason)
{
	struct mws_msg msg = { .type = receiver->setup.way + MWS_AUDIO_ACCEPT };
	if (reason) {
		msg.type = receiver->setup.way + MWS_AUDIO_REJECT;
		msg.audio_playback_reject.reason = mws_text(reason);
	}
	msg.audio_playback_reject.stream_id = id;
	receiver->setup.send(receiver->setup.data, &msg);
}

static void close_stream(struct track *track, struct stream *stream)
{
	mws_audio_coder_finish(&stream->coder);
	*stream = (struct stream){ 0 };
	if (track->streams[0].used || track->streams[1].used)
		return;
	track->shown.state = MWS_TRACK_CLOSED;
	mws_playout_rest(track->shown.playout);
}

void mws_audio_receiver_accept(struct mws_audio_receiver *receiver, int index)
{
	struct track *track = &receiver->tracks[index];
	if (track->shown.state != MWS_TRACK_ASKED)
		return;
	track->shown.state = MWS_TRACK_OPEN;
	answer(receiver, track->streams[0].id, NULL);
}

void mws_audio_receiver_reject(struct mws_audio_receiver *receiver, int index, const char *reason)
{
	struct track *track = &receiver->tracks[index];
	if (track->shown.state != MWS_TRACK_ASKED)
		return;
	answer(receiver, track->streams[0].id, reason);
	close_stream(track, &track->streams[0]);
}

void mws_audio_receiver_release(struct mws_audio_receiver *receiver, int index)
{
	struct track *track = &receiver->tracks[index];
	for (size_t i = 0; i < MWS_LENGTH(track->streams); i++)
		mws_audio_coder_finish(&track->streams[i].coder);
	mws_playout_destroy(track->shown.playout);
	*track = (struct track){ 0 };
}

static struct stream *find_stream(struct mws_audio_receiver *receiver, uint32_t id,
				  struct track **track)
{
	for (int i = 0; i < MWS_MAX_AUDIO_STREAMS; i++) {
		*track = &receiver->tracks[i];
		for (size_t j = 0; j < MWS_LENGTH((*track)->streams); j++)
			if ((*track)->streams[j].used && (*track)->streams[j].id == id)
				return &(*track)->streams[j];
	}
	*track = NULL;
	return NULL;
}

static bool begin_stream(struct stream *stream, uint32_t id, const struct mws_audio_format *format)
{
	stream->id = id;
	return stream->used = mws_audio_decoder_init(&stream->coder, format);
}

/* Returns whether the stream could join the track of the one that it replaces. */
static bool join_track(struct mws_audio_receiver *receiver,
		       const struct mws_msg_audio_playback_open *open,
		       const struct mws_audio_format *format)
{
	struct track *track;
	if (!open->replaces || !find_stream(receiver, open->replaces, &track) ||
	    track->shown.state != MWS_TRACK_OPEN || track->shown.format.rate != format->rate ||
	    track->shown.format.channel_mask != format->channel_mask)
		return false;
	struct stream *spare = &track->streams[track->streams[0].used];
	return !spare->used && begin_stream(spare, open->stream_id, format);
}

static bool begin_track(struct mws_audio_receiver *receiver, uint32_t id,
			const struct mws_audio_format *format, struct mws_error *error)
{
	int index = 0;
	while (receiver->tracks[index].shown.state != MWS_TRACK_FREE)
		if (++index == MWS_MAX_AUDIO_STREAMS)
			return mws_fail(error, "%d streams are open already", index);
	struct track *track = &receiver->tracks[index];
	track->shown = (struct mws_audio_track){
		.state = MWS_TRACK_ASKED,
		.format = *format,
		.playout = mws_playout_create(format->rate,
					      mws_audio_count_channels(format->channel_mask)),
	};
	if (track->shown.playout && begin_stream(&track->streams[0], id, format))
		return true;
	mws_audio_receiver_release(receiver, index);
	return mws_fail(error, "out of memory");
}

static void handle_open(struct mws_audio_receiver *receiver,
			const struct mws_msg_audio_playback_open *open)
{
	struct mws_audio_format format = { open->sample_rate, open->channel_mask, open->format };
	struct mws_error error;
	bool valid = mws_audio_check_format(&format, receiver->setup.offer, &error);
	if (valid && join_track(receiver, open, &format))
		answer(receiver, open->stream_id, NULL);
	else if (!valid || !begin_track(receiver, open->stream_id, &format, &error))
		answer(receiver, open->stream_id, error.text);
}

static bool place(struct track *track, uint64_t timestamp, int64_t now_us, int64_t *frame)
{
	if (!track->begun) {
		track->begun = true;
		track->first_timestamp = timestamp;
		track->first_us = now_us;
	}
	*frame = (int64_t)(timestamp - track->first_timestamp);
	uint32_t rate = track->shown.format.rate;
	double latest_us = (now_us - track->first_us) * (1 + MAX_DRIFT) + MAX_LEAD_US;
	return *frame >= track->head - mws_audio_us_to_frames(MAX_OVERLAP_US, rate) &&
		*frame <= mws_audio_us_to_frames(latest_us, rate);
}

static void report(struct mws_audio_receiver *receiver, const struct track *track,
		   struct stream *stream, int64_t now_us)
{
	uint32_t rate = track->shown.format.rate;
	if (!receiver->setup.reports ||
	    mws_audio_frames_to_us(stream->frames - stream->reported_frames, rate) <
		    REPORT_INTERVAL_US)
		return;
	stream->reported_frames = stream->frames;
	struct mws_playout_stats stats = mws_playout_get_stats(track->shown.playout);
	int64_t heard =
		mws_audio_us_to_frames(now_us - stats.lag_us - track->shown.device_delay_us, rate);
	receiver->setup.send(
		receiver->setup.data,
		&(struct mws_msg){
			.type = MWS_AUDIO_REPORT,
			.audio_report = { stream->id, stream->frames, stats.playing,
					  stats.playing ? track->first_timestamp + heard : 0 } });
}

static bool handle_data(struct mws_audio_receiver *receiver, struct track *track,
			struct stream *stream, const struct mws_msg_audio_playback_data *data,
			int64_t now_us, struct mws_fault *fault)
{
	struct mws_playout *playout = track->shown.playout;
	if (!data->frames.size) {
		mws_playout_rest(playout);
		return true;
	}
	size_t count;
	int64_t frame;
	struct mws_error error;
	if (!mws_audio_decode(&stream->coder, data->frames, receiver->samples, &count, &error))
		return mws_refuse(fault, MWS_ERROR_PROTOCOL, "%s", error.text);
	if (!place(track, data->timestamp, now_us, &frame))
		return mws_refuse(fault, MWS_ERROR_PROTOCOL,
				  "the timestamp %" PRIu64 " is far from its stream's time",
				  data->timestamp);
	mws_playout_set_margin(playout, receiver->margin_us);
	mws_playout_write(playout, frame, receiver->samples, count, now_us);
	track->head = MWS_MAX(track->head, frame + (int64_t)count);
	track->shown.format.sample = stream->coder.format.sample;
	stream->frames += count;
	report(receiver, track, stream, now_us);
	return true;
}

bool mws_audio_receiver_handle(struct mws_audio_receiver *receiver, const struct mws_msg *msg,
			       int64_t now_us, struct mws_fault *fault)
{
	/* Each starts with its stream. */
	uint32_t id = msg->audio_playback_open.stream_id;
	struct track *track;
	struct stream *stream = find_stream(receiver, id, &track);
	switch (msg->type - receiver->setup.way) {
	case MWS_AUDIO_OPEN:
		if (stream)
			return mws_refuse(fault, MWS_ERROR_SESSION,
					  "sound stream %u is open already", id);
		handle_open(receiver, &msg->audio_playback_open);
		return true;
	case MWS_AUDIO_DATA:
		if (!stream || track->shown.state != MWS_TRACK_OPEN)
			return mws_refuse(fault, MWS_ERROR_SESSION,
					  "sound stream %u was not accepted", id);
		return handle_data(receiver, track, stream, &msg->audio_playback_data, now_us,
				   fault);
	case MWS_AUDIO_CLOSE:
		/* It may have crossed our rejection. */
		if (stream)
			close_stream(track, stream);
		return true;
	default:
		return mws_msg_unsupported(msg, fault);
	}
}
