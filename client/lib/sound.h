/*
 * A terminal's end of sound: all that concerns the wire, and nothing that concerns a device.
 *
 * mws_sound_play and mws_sound_record may be called from a real-time thread. All other calls, and
 * all callbacks, are on one other.
 */
#pragma once

#include "protocol/audio/playout.h"
#include "protocol/transport/assoc.h"

/* A device's number: this one, or one below it for each playback stream. */
#define MWS_SOUND_MICROPHONE MWS_MAX_AUDIO_STREAMS

struct mws_sound;

struct mws_sound_options {
	uint32_t formats; /* a bit for each MwsSampleFormat that may be used */
	bool microphone; /* the user allows it */
	int64_t margin_us; /* against late data, if that is more than the link calls for */
};

struct mws_sound_wish {
	int device;
	uint32_t rate, channel_mask;
};

struct mws_sound_listener {
	/* It may not call back. */
	void (*send)(void *data, const struct mws_msg *msg);
	/* The session's programs use sound, or may soon. Answer with mws_sound_set_devices. */
	void (*demand)(void *data, bool playing, bool recording);
	/* Start calling play, or record, for this device. */
	bool (*open)(void *data, const struct mws_sound_wish *wish, struct mws_error *error);
	/* None of those calls may be running when this returns. */
	void (*close)(void *data, int device);
};

struct mws_sound_stats {
	/* Of the first stream that plays, and of the microphone's. A rate of 0 means none. */
	struct mws_audio_format playback, capture;
	int64_t delay_us; /* from the session's speaker to the ear */
	uint64_t gaps; /* ever */
};

struct mws_sound *mws_sound_create(const struct mws_sound_options *options,
				   const struct mws_sound_listener *listener, void *data);
void mws_sound_destroy(struct mws_sound *sound);

/* Each ends all streams. capabilities are those that both ends have. */
void mws_sound_attach(struct mws_sound *sound, uint32_t capabilities,
		      const struct mws_msg_audio_caps *caps);
void mws_sound_detach(struct mws_sound *sound);
/* Closes the microphone. What has arrived for the speaker is still played. */
void mws_sound_wind_down(struct mws_sound *sound);

/* A mask of 0 means no such device. */
void mws_sound_set_devices(struct mws_sound *sound, uint32_t speaker_mask,
			   uint32_t microphone_mask);
/* Takes all that a server may send on the sound stream, errors apart. */
bool mws_sound_handle(struct mws_sound *sound, const struct mws_msg *msg, int64_t now_us,
		      struct mws_fault *fault);
/* Call before each wait. link may be null. Returns a deadline. */
int64_t mws_sound_update(struct mws_sound *sound, const struct mws_assoc_stats *link,
			 int64_t now_us);

/*
 * time_us is the device's clock tick for these frames, and delay_us how long after it they are
 * heard. Returns whether mws_sound_update has work to do.
 */
bool mws_sound_play(struct mws_sound *sound, int device, float *samples, uint32_t count,
		    int64_t time_us, int64_t delay_us);
/* mws_sound_update sends them. */
void mws_sound_record(struct mws_sound *sound, const float *samples, uint32_t count,
		      int64_t time_us);

/*
 * The cycle that suits the link, in frames at 48 kHz. A whole one adds to playback's delay, but
 * longer ones cost less, and a busy machine misses fewer.
 */
uint32_t mws_sound_get_cycle(const struct mws_sound *sound);
/* Whether any playback device is open. */
bool mws_sound_is_playing(const struct mws_sound *sound);
struct mws_sound_stats mws_sound_get_stats(struct mws_sound *sound);
