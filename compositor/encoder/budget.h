/* How much may be sent now, by what the link has drained and the terminal has acknowledged. */
#pragma once

#include "protocol/wire/message.h"

struct budget {
	int64_t bytes_per_s, rtt_us;
	uint64_t drained_bytes;
	/* Ours that may still wait in the link, as of its last report. */
	int64_t exact_queued, video_queued;
	int64_t video_clear_us; /* when the video will have left, at the link's rate */
	/* Drawing that the terminal may not have done yet, in bytes and their like in pixels. */
	int64_t marked_weight, unmarked_weight;
};

void budget_init(struct budget *budget);
/* sent_bytes is all that the session ever gave the link. */
void budget_update(struct budget *budget, const struct mws_msg_budget *report, uint64_t sent_bytes,
		   int64_t now_us);

/* What a slice of a large update should come to: a small update may wait behind two. */
size_t budget_slice_size(const struct budget *budget);
bool budget_has_room(const struct budget *budget);
/* Returns the weight of the MWS_DRAW_MARK that is now due, or 0. */
uint32_t budget_spend_exact(struct budget *budget, size_t size, int64_t pixels);
/* False if that much was never marked. */
bool budget_acknowledge(struct budget *budget, uint32_t weight);

/* Whether a frame that takes lead_us to code will find the link clear of video. */
bool budget_has_video_room(const struct budget *budget, int64_t lead_us, int64_t now_us);
void budget_spend_video(struct budget *budget, size_t size, int64_t now_us);
