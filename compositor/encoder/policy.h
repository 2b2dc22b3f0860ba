/* Chooses what part of a window, if any, goes as video. */
#pragma once

#include "compositor/encoder/activity.h"
#include <mws_protocol.h>

/* A video that has stood still for this long becomes exact. */
#define POLICY_REST_US (200 * MWS_MS)
/* No program is taken to want frames faster than this. */
#define POLICY_MIN_INTERVAL_US (MWS_SECOND / 60)

/* Zeros, but for the first two, will do to start. */
struct policy {
	enum MwsEncoding encoding;
	int64_t av1_pixels_per_s;
	int needless_frames; /* of the video, in a row */
	int64_t placed_us;
	struct mws_box lately; /* all that has moved in the video since lately_us */
	int64_t lately_us;
};

/* One change of the window. */
struct policy_sample {
	struct moving_part moving;
	struct mws_box video; /* where it is now; empty if there is none */
	bool inside; /* the change was a frame of that video, and not beside it */
	bool typing; /* lately, beside what moves */
	double exact_bytes_per_pixel;
	int64_t link_bytes_per_s;
	int64_t now_us;
};

/* Where the video should be from now on; empty for none. */
struct mws_box policy_choose(struct policy *policy, const struct policy_sample *sample);

/* Video has no alpha: narrows box, in whole groups, to a part of image that needs none. */
struct mws_box policy_opaque_part(const struct mws_image *image, struct mws_box box);
