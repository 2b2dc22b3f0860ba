#include "client/lib/sound.h"

#include "protocol/audio/jitter.h"
#include "protocol/audio/receiver.h"
#include "protocol/audio/sender.h"
#include "protocol/util/clock.h"
#include <pthread.h>
#include <stdlib.h>

/* A closed stream's device stays open until its last frame is heard, and for this long at most. */
#define MAX_DRAIN_US (2 * MWS_SECOND)
#define DRAIN_POLL_US (10 * MWS_MS)
#define MAX_DEVICE_DELAY_US (500 * MWS_MS)
#define MARGIN_STEP_MS 5

struct speaker {
	bool is_open;
	bool has_played; /* under the lock */
	bool drained;
	int64_t close_us; /* 0 until its stream is closed */
};

struct mws_sound {
	struct mws_sound_options options;
	const struct mws_sound_listener *listener;
	void *data;

	/* Held for a message's work at most, and never while a device is opened or closed. */
	pthread_mutex_t lock;
	struct mws_audio_receiver *receiver; /* both are null while detached */
	struct mws_audio_sender *sender;

	struct mws_msg_audio_caps caps;
	bool asked; /* there has been a demand */
	bool knows_devices, winding_down;
	uint32_t recording_rate;
	struct mws_msg_audio_devices devices, told;
	struct mws_margin margin;
	int64_t rtt_us;

	struct speaker speakers[MWS_MAX_AUDIO_STREAMS];
	struct mws_audio_format microphone; /* a rate of 0 while it is closed */
	uint64_t past_gaps;
};

struct mws_sound *mws_sound_create(const struct mws_sound_options *options,
				   const struct mws_sound_listener *listener, void *data)
{
	struct mws_sound *sound = malloc(sizeof(*sound));
	if (!sound)
		return NULL;
	*sound = (struct mws_sound){
		.options = *options,
		.listener = listener,
		.data = data,
		.devices = { .sample_rates = MWS_ALL_RATES, .formats = options->formats },
	};
	pthread_mutexattr_t attributes;
	pthread_mutexattr_init(&attributes);
	pthread_mutexattr_setprotocol(&attributes, PTHREAD_PRIO_INHERIT);
	pthread_mutex_init(&sound->lock, &attributes);
	pthread_mutexattr_destroy(&attributes);
	return sound;
}

void mws_sound_destroy(struct mws_sound *sound)
{
	if (!sound)
		return;
	mws_sound_detach(sound);
	pthread_mutex_destroy(&sound->lock);
	free(sound);
}

static struct mws_audio_track *get_track(const struct mws_sound *sound, int device)
{
	return mws_audio_receiver_get_track(sound->receiver, device);
}

static void close_speaker(struct mws_sound *sound, int device)
{
	if (sound->speakers[device].is_open) {
		sound->listener->close(sound->data, device);
		sound->past_gaps += mws_playout_get_stats(get_track(sound, device)->playout).gaps;
	}
	sound->speakers[device] = (struct speaker){ 0 };
	mws_audio_receiver_release(sound->receiver, device);
}

static void close_microphone(struct mws_sound *sound)
{
	if (sound->microphone.rate)
		sound->listener->close(sound->data, MWS_SOUND_MICROPHONE);
	sound->microphone = (struct mws_audio_format){ 0 };
}

static void end_capture(struct mws_sound *sound)
{
	close_microphone(sound);
	mws_audio_sender_close(sound->sender);
}

void mws_sound_detach(struct mws_sound *sound)
{
	close_microphone(sound);
	for (int i = 0; sound->receiver && i < MWS_MAX_AUDIO_STREAMS; i++)
		close_speaker(sound, i);
	mws_audio_receiver_destroy(sound->receiver);
	mws_audio_sender_destroy(sound->sender);
	sound->receiver = NULL;
	sound->sender = NULL;
	sound->asked = sound->winding_down = false;
	sound->recording_rate = 0;
	sound->told = (struct mws_msg_audio_devices){ 0 };
	sound->margin = (struct mws_margin){ 0 };
}

void mws_sound_attach(struct mws_sound *sound, uint32_t capabilities,
		      const struct mws_msg_audio_caps *caps)
{
	mws_sound_detach(sound);
	bool extended = capabilities & MWS_CAP_SOUND;
	sound->caps = *caps;
	sound->receiver = mws_audio_receiver_create(
		&(struct mws_audio_receiver_setup){ MWS_AUDIO_PLAYBACK,
						    { MWS_ALL_RATES, sound->options.formats },
						    extended,
						    sound->listener->send,
						    sound->data });
	sound->sender = mws_audio_sender_create(&(struct mws_audio_sender_setup){
		MWS_AUDIO_CAPTURE, 0, extended, sound->listener->send, sound->data });
	if (!sound->receiver || !sound->sender)
		mws_sound_detach(sound);
}

void mws_sound_wind_down(struct mws_sound *sound)
{
	sound->winding_down = true;
}

void mws_sound_set_devices(struct mws_sound *sound, uint32_t speaker_mask, uint32_t microphone_mask)
{
	/* A headset turns mono for a call, which is no reason for programs to start again. */
	sound->devices.speaker_mask =
		mws_audio_count_channels(speaker_mask) == 1 ? MWS_STEREO : speaker_mask;
	sound->devices.microphone_mask = sound->options.microphone ? microphone_mask : 0;
	sound->knows_devices = true;
}

bool mws_sound_handle(struct mws_sound *sound, const struct mws_msg *msg, int64_t now_us,
		      struct mws_fault *fault)
{
	if (!sound->receiver)
		return mws_msg_unsupported(msg, fault);
	if (msg->type == MWS_AUDIO_DEMAND) {
		sound->asked = true;
		sound->told = (struct mws_msg_audio_devices){ 0 };
		sound->recording_rate = msg->audio_demand.recording_rate;
		if (!sound->recording_rate)
			end_capture(sound);
		sound->listener->demand(sound->data, msg->audio_demand.playing,
					sound->recording_rate != 0);
		return true;
	}
	bool is_for_sender = msg->type == MWS_AUDIO_CAPTURE_ACCEPT ||
		msg->type == MWS_AUDIO_CAPTURE_REJECT || msg->type == MWS_AUDIO_REPORT;
	pthread_mutex_lock(&sound->lock);
	bool handled = is_for_sender
		? mws_audio_sender_handle(sound->sender, msg, now_us, fault)
		: mws_audio_receiver_handle(sound->receiver, msg, now_us, fault);
	pthread_mutex_unlock(&sound->lock);
	return handled;
}

static void follow_link(struct mws_sound *sound, const struct mws_assoc_stats *link)
{
	sound->rtt_us = link->rtt_us;
	mws_audio_sender_set_link(
		sound->sender, (struct mws_audio_link){ link->guessed_bytes_per_s, link->rtt_us });
	int64_t margin_us =
		mws_margin_update(&sound->margin, link->rtt_us,
				  link->sent_packets + link->received_packets, link->lost_packets);
	int margin_ms = MWS_MAX(margin_us, sound->options.margin_us) / MWS_MS;
	/* The round trip wavers, and a margin that followed it would keep the resampler busy. */
	if (abs(margin_ms - sound->devices.margin_ms) >= MARGIN_STEP_MS)
		sound->devices.margin_ms = margin_ms;
	mws_audio_receiver_set_margin(sound->receiver, sound->devices.margin_ms * MWS_MS);
}

static void tell_devices(struct mws_sound *sound)
{
	const struct mws_msg_audio_devices *now = &sound->devices, *told = &sound->told;
	if (!sound->asked || !sound->knows_devices ||
	    (told->formats && now->speaker_mask == told->speaker_mask &&
	     now->microphone_mask == told->microphone_mask && now->margin_ms == told->margin_ms))
		return;
	sound->told = *now;
	sound->listener->send(
		sound->data, &(struct mws_msg){ .type = MWS_AUDIO_DEVICES, .audio_devices = *now });
}

static void open_speaker(struct mws_sound *sound, int device)
{
	const struct mws_audio_format *format = &get_track(sound, device)->format;
	struct mws_sound_wish wish = { device, format->rate, format->channel_mask };
	struct mws_error error = { "the session is over" };
	if (!sound->winding_down && sound->listener->open(sound->data, &wish, &error))
		sound->speakers[device].is_open = true;
	else
		mws_audio_receiver_reject(sound->receiver, device, error.text);
}

/* A stream is accepted only once its device runs, so that its first sound meets no delay. */
static int64_t tend_speaker(struct mws_sound *sound, int device, int64_t now_us)
{
	struct speaker *speaker = &sound->speakers[device];
	const struct mws_audio_track *track = get_track(sound, device);
	if (track->state == MWS_TRACK_FREE)
		return MWS_NEVER;
	if (track->state == MWS_TRACK_ASKED && !speaker->is_open)
		open_speaker(sound, device);
	bool is_ending = track->state == MWS_TRACK_CLOSED || sound->winding_down;
	if (is_ending && !speaker->close_us)
		speaker->close_us = now_us + MAX_DRAIN_US;

	pthread_mutex_lock(&sound->lock);
	if (speaker->has_played)
		mws_audio_receiver_accept(sound->receiver, device);
	if (track->state == MWS_TRACK_CLOSED && !speaker->drained &&
	    mws_playout_is_drained(track->playout)) {
		speaker->drained = true;
		speaker->close_us = now_us + (speaker->has_played ? track->device_delay_us : 0) +
			(speaker->has_played ? 2 * DRAIN_POLL_US : 0);
	}
	pthread_mutex_unlock(&sound->lock);

	if (!is_ending)
		return MWS_NEVER;
	if (now_us < speaker->close_us)
		return now_us + DRAIN_POLL_US;
	close_speaker(sound, device);
	return now_us;
}

static struct mws_audio_format choose_microphone(const struct mws_sound *sound)
{
	uint32_t mask = sound->devices.microphone_mask, rate = sound->recording_rate;
	if (!mask || !rate || !sound->caps.capture || sound->winding_down)
		return (struct mws_audio_format){ 0 };
	if (!(sound->caps.channel_counts & 1U << (mws_audio_count_channels(mask) - 1)))
		mask = MWS_CHANNEL_FRONT_CENTER;
	return (struct mws_audio_format){ .rate = mws_audio_rate_bit(rate) ? rate : 48000,
					  .channel_mask = mask };
}

static void tend_microphone(struct mws_sound *sound, int64_t now_us)
{
	struct mws_audio_format wanted = choose_microphone(sound);
	if (wanted.rate != sound->microphone.rate ||
	    wanted.channel_mask != sound->microphone.channel_mask) {
		end_capture(sound);
		if (!wanted.rate)
			return;
		mws_audio_sender_open(
			sound->sender, wanted.rate, wanted.channel_mask,
			(struct mws_audio_offer){ sound->caps.sample_rates,
						  sound->caps.formats & sound->options.formats });
		struct mws_sound_wish wish = { MWS_SOUND_MICROPHONE, wanted.rate,
					       wanted.channel_mask };
		struct mws_error error;
		if (!sound->listener->open(sound->data, &wish, &error)) {
			mws_log(MWS_LOG_ERROR, "cannot open the microphone: %s", error.text);
			mws_audio_sender_close(sound->sender);
			sound->recording_rate = 0;
			return;
		}
		sound->microphone = wanted;
	}
	pthread_mutex_lock(&sound->lock);
	mws_audio_sender_flush(sound->sender, now_us);
	pthread_mutex_unlock(&sound->lock);
	/* The session has rejected every format, so there is nobody to listen for. */
	if (!mws_audio_sender_get_format(sound->sender) &&
	    !mws_audio_sender_is_waiting(sound->sender)) {
		sound->recording_rate = 0;
		end_capture(sound);
	}
}

int64_t mws_sound_update(struct mws_sound *sound, const struct mws_assoc_stats *link,
			 int64_t now_us)
{
	if (!sound->receiver)
		return MWS_NEVER;
	if (link)
		follow_link(sound, link);
	tell_devices(sound);
	int64_t deadline_us = MWS_NEVER;
	for (int i = 0; i < MWS_MAX_AUDIO_STREAMS; i++) {
		int64_t each_us = tend_speaker(sound, i, now_us);
		deadline_us = MWS_MIN(deadline_us, each_us);
	}
	tend_microphone(sound, now_us);
	return deadline_us;
}

bool mws_sound_play(struct mws_sound *sound, int device, float *samples, uint32_t count,
		    int64_t time_us, int64_t delay_us)
{
	pthread_mutex_lock(&sound->lock);
	struct mws_audio_track *track = get_track(sound, device);
	mws_playout_read(track->playout, samples, count, track->format.rate, time_us);
	track->device_delay_us = MWS_CLAMP(delay_us, 0, MAX_DEVICE_DELAY_US);
	bool is_first = !sound->speakers[device].has_played;
	sound->speakers[device].has_played = true;
	pthread_mutex_unlock(&sound->lock);
	return is_first;
}

void mws_sound_record(struct mws_sound *sound, const float *samples, uint32_t count,
		      int64_t time_us)
{
	pthread_mutex_lock(&sound->lock);
	mws_audio_sender_write(sound->sender, samples, count, time_us);
	pthread_mutex_unlock(&sound->lock);
}

uint32_t mws_sound_get_cycle(const struct mws_sound *sound)
{
	int margin_ms = sound->devices.margin_ms;
	return margin_ms < 12 ? 256 : margin_ms < 50 ? 512 : 1024;
}

bool mws_sound_is_playing(const struct mws_sound *sound)
{
	for (int i = 0; i < MWS_MAX_AUDIO_STREAMS; i++)
		if (sound->speakers[i].is_open)
			return true;
	return false;
}

struct mws_sound_stats mws_sound_get_stats(struct mws_sound *sound)
{
	struct mws_sound_stats stats = { .gaps = sound->past_gaps };
	if (!sound->receiver)
		return stats;
	pthread_mutex_lock(&sound->lock);
	for (int i = 0; i < MWS_MAX_AUDIO_STREAMS; i++) {
		if (!sound->speakers[i].is_open)
			continue;
		const struct mws_audio_track *track = get_track(sound, i);
		struct mws_playout_stats playout = mws_playout_get_stats(track->playout);
		stats.gaps += playout.gaps;
		if (playout.playing && !stats.playback.rate) {
			stats.playback = track->format;
			stats.delay_us =
				sound->rtt_us / 2 + playout.delay_us + track->device_delay_us;
		}
	}
	const struct mws_audio_format *capture = mws_audio_sender_get_format(sound->sender);
	if (capture)
		stats.capture = *capture;
	pthread_mutex_unlock(&sound->lock);
	return stats;
}
