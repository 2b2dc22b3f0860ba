/*
 * The session's end of sound. It listens where PipeWire and PulseAudio would, runs mws-audio once a
 * program connects, and relays between that and the terminal.
 */
#pragma once

#include "compositor/ipc/peer.h"

struct sound;

/* Listens in runtime_dir, and points the environment there. */
struct sound *sound_create(struct wl_event_loop *loop, const char *runtime_dir,
			   struct mws_error *error);
/* Passes the last of the sound to the terminal. */
void sound_destroy(struct sound *sound);

/* MWS_AUDIO_PLAYBACK_DATA or MWS_AUDIO_PLAYBACK_CLOSE, on its way to the terminal. */
struct sound_playback {
	const struct mws_msg_audio_playback_open *format; /* of data */
	const struct mws_msg *msg;
};

/* It emits each struct sound_playback. */
struct wl_signal *sound_get_playback(struct sound *sound);

/* In these, sound may be null. terminal is borrowed, and null when there is none. */
void sound_attach(struct sound *sound, struct peer *terminal, uint32_t capabilities);
void sound_set_link(struct sound *sound, const struct mws_msg_budget *budget);
void sound_set_picture_delay(struct sound *sound, int64_t delay_us);
/* Takes all that a terminal may send on the sound stream. */
bool sound_handle(struct sound *sound, const struct mws_msg *msg, struct mws_fault *fault);
