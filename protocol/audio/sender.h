/*
 * The sending end of one source of sound: the session's speaker, or the terminal's microphone.
 * It opens a stream in a format that suits the link, replaces it when the link changes, and leaves
 * silence out.
 */
#pragma once

#include "protocol/audio/choice.h"

struct mws_audio_sender;

struct mws_audio_sender_setup {
	enum mws_audio_way way;
	uint32_t last_stream_id; /* ours come after it */
	bool peer_reports; /* it sends MWS_AUDIO_REPORT */
	void (*send)(void *data, const struct mws_msg *msg);
	void *data;
};

struct mws_audio_sender *mws_audio_sender_create(const struct mws_audio_sender_setup *setup);
/* Sends nothing. */
void mws_audio_sender_destroy(struct mws_audio_sender *sender);

void mws_audio_sender_set_link(struct mws_audio_sender *sender, struct mws_audio_link link);

/* Closes what it has, unless that has the same rate, channels and offer. */
void mws_audio_sender_open(struct mws_audio_sender *sender, uint32_t rate, uint32_t channel_mask,
			   struct mws_audio_offer offer);
void mws_audio_sender_close(struct mws_audio_sender *sender);
/* Whether it has no stream yet, but may get one. Until then, sound is dropped. */
bool mws_audio_sender_is_waiting(const struct mws_audio_sender *sender);
/* Null if it has no stream. */
const struct mws_audio_format *mws_audio_sender_get_format(const struct mws_audio_sender *sender);

/* Only copies. time_us is the first frame's; a jump in it is silence. */
void mws_audio_sender_write(struct mws_audio_sender *sender, const float *samples, int64_t count,
			    int64_t time_us);
void mws_audio_sender_flush(struct mws_audio_sender *sender, int64_t now_us);
/* Nothing will be written for a while: sends all that it holds, and says so. */
void mws_audio_sender_rest(struct mws_audio_sender *sender);

/* Takes its way's ACCEPT and REJECT, and MWS_AUDIO_REPORT. */
bool mws_audio_sender_handle(struct mws_audio_sender *sender, const struct mws_msg *msg,
			     int64_t now_us, struct mws_fault *fault);
/* From a frame's time until it is heard; 0 before the first report. */
int64_t mws_audio_sender_get_delay_us(const struct mws_audio_sender *sender);
