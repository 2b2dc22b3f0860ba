/* Which format a stream should have: the richest that leaves most of the link to pictures. */
#pragma once

#include "protocol/audio/format.h"

struct mws_audio_link {
	int64_t bytes_per_s, rtt_us;
};

/* When a change was first called for. Zeroed at first, and for each new stream. */
struct mws_audio_choice {
	int64_t too_rich_since_us, too_poor_since_us;
};

/* For sound of this rate and these channels. False if the offer has nothing for it. */
bool mws_audio_choose(uint32_t rate, uint32_t channel_mask, struct mws_audio_offer offer,
		      struct mws_audio_link link, struct mws_audio_format *format);
/* Whether a stream should change now, from current to what mws_audio_choose gives. */
bool mws_audio_should_change(struct mws_audio_choice *choice,
			     const struct mws_audio_format *current,
			     const struct mws_audio_format *best, struct mws_audio_link link,
			     int64_t now_us);

int32_t mws_audio_choose_bitrate(uint32_t channel_mask, struct mws_audio_link link);
/* The frames for the next Opus packet: as many as can be, or else more than are available. */
int64_t mws_audio_choose_packet(int64_t available, struct mws_audio_link link);
