/* The last few seconds of a stream, by frame number. It can be read between frames too. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct mws_tape {
	float *samples;
	int channels;
	int64_t capacity; /* in frames, a power of two */
	/* The frames that it holds. All others read as silence. */
	int64_t tail, head;
};

bool mws_tape_init(struct mws_tape *tape, int channels, int64_t min_capacity);
void mws_tape_finish(struct mws_tape *tape);

/* Forgets everything; the next frame has this number. */
void mws_tape_restart(struct mws_tape *tape, int64_t frame);
/* Null samples are silence. */
void mws_tape_append(struct mws_tape *tape, const float *samples, int64_t count);
/* Scales frames by a gain that runs from 0 at silent to 1 at loud, which may come first. */
void mws_tape_ramp(struct mws_tape *tape, int64_t silent, int64_t loud);

void mws_tape_copy(const struct mws_tape *tape, int64_t frame, int64_t count, float *samples);
/*
 * The frame at frame + phase, for a reader that moves step frames at a time. At phase 0 and step 1
 * it is the stored frame, so drift correction starts and stops without a seam.
 */
void mws_tape_interpolate(const struct mws_tape *tape, int64_t frame, double phase, double step,
			  float *samples);
/* How many frames to either side that reads. */
int64_t mws_tape_get_reach(double step);
