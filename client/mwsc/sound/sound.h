/*
 * mwsc's sound: client/lib's, joined to the desktop's PipeWire. It does not touch that until a
 * session first uses sound.
 */
#pragma once

#include "client/lib/client.h"
#include "client/lib/sound.h"
#include "client/mwsc/options.h"

struct sound;

/* options are borrowed. */
struct sound *sound_create(const struct options *options,
			   void (*send)(void *data, const struct mws_msg *msg), void *data);
void sound_destroy(struct sound *sound);

/* For all that does not concern PipeWire: messages, figures, and the end of a session. */
struct mws_sound *sound_get_wire(const struct sound *sound);
/* A null client means that the link is down. */
void sound_attach(struct sound *sound, const struct mws_client *client);

/* Around each wait. client may be null. prepare returns a deadline. */
int64_t sound_prepare(struct sound *sound, const struct mws_client *client, struct pollfd *fd);
void sound_dispatch(struct sound *sound, const struct pollfd *fd);
