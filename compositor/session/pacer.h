/*
 * When a window's program is told to draw, and when what it drew is taken: a function of events
 * and a clock. The round trip to the terminal plays no part.
 */
#pragma once

#include <stdbool.h>
#include <stdint.h>

struct pacer {
	int64_t refresh_us;
	bool busy; /* the encoder has no room */
	bool hidden; /* nobody can see the window */

	int64_t tick_us, next_tick_us;
	int renders; /* since the last tick */
	bool dirty, moved, pressed;
};

/* What to do now, in this order. */
struct pacer_step {
	bool render;
	bool tick; /* send the frame callbacks */
	int64_t deadline_us; /* for the next step, if nothing else happens first */
};

void pacer_note_commit(struct pacer *pacer);
/* Input overrides a busy encoder; a press, unlike motion, overrides the refresh rate as well. */
void pacer_note_input(struct pacer *pacer, bool press);

/* A render may make the encoder busy, so it is a step by itself: step again after one. */
struct pacer_step pacer_step(struct pacer *pacer, int64_t now_us);
