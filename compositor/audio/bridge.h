/* Joins the session's speaker and microphone to whichever terminal is attached. */
#pragma once

#include "protocol/audio/pipewire.h"

struct bridge;

struct bridge_listener {
	void (*send)(void *data, const struct mws_msg *msg);
	/* Once: both devices exist, in the terminal's layouts if it has told them in time. */
	void (*ready)(void *data);
	void (*failed)(void *data);
};

struct bridge *bridge_create(struct pw_core *core, const struct bridge_listener *listener,
			     void *data);
/* Sends the last of the sound, and closes its streams. */
void bridge_destroy(struct bridge *bridge);

/* Takes the terminal's messages about sound, MWS_SOUND_ATTACH and MWS_SOUND_LINK. */
bool bridge_handle(struct bridge *bridge, const struct mws_msg *msg, struct mws_fault *fault);
