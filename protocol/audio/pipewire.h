/* A connection to PipeWire that knows the layouts of its default speaker and microphone. */
#pragma once

#include "protocol/audio/format.h"
#include <pipewire/pipewire.h>
#include <spa/param/audio/raw.h>

struct mws_pipewire;

/* They come from the context's main loop, and may not destroy the connection. */
struct mws_pipewire_listener {
	/* Once at first, and on any change. A mask of 0 means no such device. */
	void (*devices)(void *data, uint32_t speaker_mask, uint32_t microphone_mask);
	void (*lost)(void *data);
};

/* A null socket is the usual one. */
struct mws_pipewire *mws_pipewire_connect(struct pw_context *context, const char *socket,
					  const struct mws_pipewire_listener *listener, void *data,
					  struct mws_error *error);
void mws_pipewire_destroy(struct mws_pipewire *pipewire);
struct pw_core *mws_pipewire_get_core(const struct mws_pipewire *pipewire);

/* Where the calling thread has no real-time priority, gets it the next best: a quick turn. */
void mws_pipewire_hurry_thread(void);

/* Interleaved floats. */
struct spa_audio_info_raw mws_pipewire_describe(uint32_t rate, uint32_t channel_mask);
/* "FL" and its like. */
const char *mws_pipewire_name_channel(uint32_t position);
/* MWS_NEVER disarms it. */
void mws_pipewire_set_timer(struct pw_loop *loop, struct spa_source *timer, int64_t deadline_us);
