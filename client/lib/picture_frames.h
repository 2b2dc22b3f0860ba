/* Puts one video's frames together from fragments that come in any order, or not at all. */
#pragma once

#include "protocol/wire/message.h"

#define MWS_MAX_HELD_FRAMES 64

struct mws_video_frame {
	uint32_t number, size;
	bool key;
	uint32_t missing; /* fragments */
	uint8_t data[]; /* and after it, a byte for each fragment that has come */
};

/* All zeros is empty, and waits for a key frame. */
struct mws_video_frames {
	struct mws_video_frame *held[MWS_MAX_HELD_FRAMES]; /* in order of number */
	int count;
	size_t size;
	uint64_t next; /* the number after the last one taken */
	bool in_step; /* clear this to wait for a key frame */
};

void mws_video_frames_finish(struct mws_video_frames *frames);
/* False if the fragment is malformed. To stay within bounds, it may drop the oldest frames. */
bool mws_video_frames_add(struct mws_video_frames *frames,
			  const struct mws_msg_av1_frame *fragment);
/* The next frame that can be decoded, for the caller to free; or null. */
struct mws_video_frame *mws_video_frames_take(struct mws_video_frames *frames);
