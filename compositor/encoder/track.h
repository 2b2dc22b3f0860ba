/*
 * Follows one window: decides when to take the program's newest picture, and which way each part of
 * it goes. Damage that cannot go yet only accumulates.
 */
#pragma once

#include "compositor/encoder/canvas.h"
#include "compositor/encoder/policy.h"
#include "compositor/encoder/video.h"

struct track {
	struct canvas canvas;
	struct mws_mask changed, scratch; /* empty between calls */

	/* The program's newest, and how it may differ from the shadow. */
	struct mws_msg_draw_shape shape;
	struct mws_image image;
	pixman_region32_t damage;
	bool shape_changed, needs_reset;

	/* The last large change. */
	struct mws_box bulk;
	int64_t bulk_us;
	bool bulk_moves;
	bool scrolling; /* the last change had a copy */

	bool busy;
	int64_t busy_since_us, waited_us; /* the total that it has been busy */

	struct video_pool *pool; /* null if the window is always exact */
	struct video *video; /* fills the shadow's hole */
	struct activity activity;
	struct policy policy;
	int64_t typing_until_us;
	bool video_blocked, video_unstarted;
	int64_t video_free_us; /* since when it has had room */
};

void track_init(struct track *track, struct canvas_shared *shared, struct video_pool *pool,
		enum MwsEncoding encoding, uint32_t window_id, uint16_t stream);
void track_finish(struct track *track);

/* As encoder_window_update. Sends only what is small; call advance soon after. */
void track_update(struct track *track, const struct mws_msg_draw_shape *shape,
		  const struct mws_image *image, const pixman_region32_t *damage);

/* Does what there is room for. Returns whether it used a worker, and so has had its turn. */
bool track_advance(struct track *track);
/* When to advance though nothing else happens; MWS_NEVER for no such time. */
int64_t track_get_deadline(const struct track *track, int64_t now_us);
/* Whether it has no need to advance before its next update. */
bool track_is_idle(const struct track *track);
