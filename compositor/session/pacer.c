#include "compositor/session/pacer.h"

#include "protocol/util/clock.h"
#include "protocol/util/macros.h"

/* A program that nobody keeps up with still runs, slowly. */
#define SLOWEST_TICK_US MWS_SECOND

enum {
	/* A frame may take several commits (a subsurface, a resize); more wait for a tick. */
	RENDERS_PER_TICK = 3,
};

void pacer_note_commit(struct pacer *pacer)
{
	pacer->dirty = true;
}

void pacer_note_input(struct pacer *pacer, bool press)
{
	pacer->moved = true;
	pacer->pressed |= press;
}

static int64_t tick_due_us(const struct pacer *pacer)
{
	if (pacer->pressed)
		return 0;
	if ((pacer->busy || pacer->hidden) && !pacer->moved)
		return pacer->tick_us + SLOWEST_TICK_US;
	return pacer->next_tick_us;
}

struct pacer_step pacer_step(struct pacer *pacer, int64_t now_us)
{
	struct pacer_step step = { .deadline_us = MWS_NEVER };
	if (pacer->dirty && pacer->renders < RENDERS_PER_TICK) {
		pacer->dirty = false;
		pacer->renders++;
		step.render = true;
		return step;
	}
	/* With no render since the last tick, no callback waits. Input stays noted for the next. */
	if (!pacer->renders)
		return step;
	if (now_us < tick_due_us(pacer)) {
		step.deadline_us = tick_due_us(pacer);
		return step;
	}
	/* Ticks keep their phase, so that late timers do not lower the rate. */
	pacer->next_tick_us = MWS_CLAMP(pacer->next_tick_us + pacer->refresh_us,
					now_us + pacer->refresh_us / 2, now_us + pacer->refresh_us);
	pacer->tick_us = now_us;
	pacer->moved = pacer->pressed = false;
	step.tick = true;
	step.render = pacer->dirty;
	pacer->renders = pacer->dirty;
	pacer->dirty = false;
	return step;
}
