/* One of mwsc's streams in the desktop's PipeWire: a session's sound, or the microphone. */
#pragma once

#include "client/lib/sound.h"
#include "protocol/audio/pipewire.h"

struct stream;

struct stream_setup {
	struct mws_sound *sound;
	struct mws_sound_wish wish;
	const char *name; /* for the desktop's mixer */
	struct pw_loop *loop;
	struct spa_source *wake; /* an event of that loop, for when sound has work to do */
};

/* It follows the desktop's choice of device. */
struct stream *stream_create(struct pw_core *core, const struct stream_setup *setup,
			     struct mws_error *error);
void stream_destroy(struct stream *stream);

/* Asks PipeWire for the cycle that now suits the link. stream may be null. */
void stream_follow_link(struct stream *stream);
