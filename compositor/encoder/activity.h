/* Finds where a window keeps changing. */
#pragma once

#include "protocol/codec/shadow.h"
#include "protocol/util/clock.h"

/* Changes further apart than this are not motion. */
#define ACTIVITY_GAP_US (150 * MWS_MS)

struct activity_tile;

/* All zeros is the activity of a window of no size. */
struct activity {
	struct activity_tile *tiles;
	int columns;
};

struct moving_part {
	struct mws_box box; /* empty if nothing moves */
	int64_t pixels; /* those in it that changed */
	int64_t interval_us; /* since they last did */
};

/* Forgets all that was noted. */
bool activity_resize(struct activity *activity, int width, int height);
void activity_finish(struct activity *activity);

/*
 * Notes a change, which image already has. Returns the largest part of it that has now changed
 * three times running. The clock should stand still while the program is made to wait.
 */
struct moving_part activity_note(struct activity *activity, const struct mws_image *image,
				 const struct mws_mask *changed, bool photos_only,
				 int64_t clock_us);
