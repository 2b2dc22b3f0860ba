/* A guest's share of the sound: a copy of the stream that the owner gets. */
#pragma once

#include "compositor/session/sound.h"

/* It starts zeroed. */
struct earpiece {
	struct peer *terminal; /* null until it starts */
	bool may_ask; /* the terminal has MWS_CAP_SOUND */
	bool asked, has_speaker;
	uint32_t stream_id; /* the last that was offered */
	bool open, accepted;
	struct wl_listener play;
};

/* sound may be null. */
void earpiece_start(struct earpiece *earpiece, struct sound *sound, struct peer *terminal,
		    uint32_t capabilities);
void earpiece_finish(struct earpiece *earpiece);
/* What a guest may send on the sound stream. */
bool earpiece_handle(struct earpiece *earpiece, const struct mws_msg *msg, struct mws_fault *fault);
