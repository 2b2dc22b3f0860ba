/*
 * The receiving end of one way's streams. It checks all that the peer sends, and keeps a track for
 * each source of sound: a stream, and those that replace it.
 *
 * Its owner answers the tracks that are asked for, reads those that play, and releases those that
 * are over.
 */
#pragma once

#include "protocol/audio/playout.h"

struct mws_audio_receiver;

struct mws_audio_receiver_setup {
	enum mws_audio_way way;
	struct mws_audio_offer offer;
	bool reports; /* the peer takes MWS_AUDIO_REPORT */
	void (*send)(void *data, const struct mws_msg *msg);
	void *data;
};

enum mws_track_state {
	MWS_TRACK_FREE,
	MWS_TRACK_ASKED,
	MWS_TRACK_OPEN,
	MWS_TRACK_CLOSED, /* what its playout holds is still to be heard */
};

struct mws_audio_track {
	enum mws_track_state state;
	struct mws_audio_format format; /* only its sample format changes */
	struct mws_playout *playout;
	int64_t device_delay_us; /* the owner sets it: from the playout to the ear */
};

struct mws_audio_receiver *mws_audio_receiver_create(const struct mws_audio_receiver_setup *setup);
void mws_audio_receiver_destroy(struct mws_audio_receiver *receiver);

void mws_audio_receiver_set_margin(struct mws_audio_receiver *receiver, int64_t margin_us);
/* Takes its way's OPEN, DATA and CLOSE. */
bool mws_audio_receiver_handle(struct mws_audio_receiver *receiver, const struct mws_msg *msg,
			       int64_t now_us, struct mws_fault *fault);

/* index is below MWS_MAX_AUDIO_STREAMS. */
struct mws_audio_track *mws_audio_receiver_get_track(struct mws_audio_receiver *receiver,
						     int index);
/* Each does nothing unless the track is asked for. A rejected one is closed. */
void mws_audio_receiver_accept(struct mws_audio_receiver *receiver, int index);
void mws_audio_receiver_reject(struct mws_audio_receiver *receiver, int index, const char *reason);
/* Frees a closed track. */
void mws_audio_receiver_release(struct mws_audio_receiver *receiver, int index);
