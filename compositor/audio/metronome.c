#include "compositor/audio/metronome.h"

#include "protocol/audio/pipewire.h"
#include "protocol/util/clock.h"

#define RETRY_US (2 * MWS_MS)
#define PATIENCE_US (100 * MWS_MS)
/* Further behind than this, it gives the time up rather than hurry. */
#define MAX_ARREARS_US (400 * MWS_MS)

struct metronome {
	struct pw_filter *filter;
	struct pw_loop *loop;
	struct spa_source *timer;
	bool (*ready)(void *data, uint32_t rate);
	void *data;
	struct spa_io_position *position;
	bool running;
	double due_us; /* of the next cycle; 0 after a pause */
	bool triggering, in_cycle, overdue;
	bool stuck; /* a program has stopped, and must not slow the others */
};

static void wake_at(struct metronome *metronome, int64_t time_us)
{
	mws_pipewire_set_timer(metronome->loop, metronome->timer, time_us);
}

static void begin_cycle(struct metronome *metronome, int64_t now_us)
{
	struct spa_io_clock *clock = &metronome->position->clock;
	if (now_us - metronome->due_us > MAX_ARREARS_US)
		metronome->due_us = (double)now_us;
	double start_us = metronome->due_us;
	double period_us = mws_audio_frames_to_us(clock->target_duration, clock->target_rate.denom);
	metronome->due_us += period_us;
	/* Programs fill their buffers between cycles, so it catches up at only twice the pace. */
	wake_at(metronome, (int64_t)MWS_MAX(metronome->due_us, now_us + period_us / 2));

	/* PipeWire ends an unfinished cycle from within the trigger. */
	bool stuck = metronome->in_cycle;
	clock->nsec = (uint64_t)(start_us * 1000);
	clock->next_nsec = (uint64_t)(metronome->due_us * 1000);
	clock->position += clock->duration;
	clock->duration = clock->target_duration;
	clock->rate = clock->target_rate;
	clock->rate_diff = 1;
	clock->delay = 0;
	metronome->overdue = false;
	metronome->triggering = true;
	pw_filter_trigger_process(metronome->filter);
	metronome->triggering = false;
	metronome->in_cycle = true;
	metronome->stuck = stuck;
}

static void handle_timer(void *data, uint64_t expirations)
{
	struct metronome *metronome = data;
	if (!metronome->running || !metronome->position || !pw_filter_is_driving(metronome->filter))
		return;
	int64_t now_us = mws_now_us();
	uint32_t rate = metronome->position->clock.target_rate.denom;
	if (metronome->in_cycle && !metronome->stuck && !metronome->overdue) {
		metronome->overdue = true;
		wake_at(metronome, now_us + PATIENCE_US);
	} else if (!rate || !metronome->ready(metronome->data, rate)) {
		metronome->due_us = 0;
		wake_at(metronome, now_us + RETRY_US);
	} else {
		begin_cycle(metronome, now_us);
	}
}

struct metronome *metronome_create(struct pw_filter *filter,
				   bool (*ready)(void *data, uint32_t rate), void *data)
{
	struct metronome *metronome = malloc(sizeof(*metronome));
	if (!metronome)
		return NULL;
	struct pw_context *context = pw_core_get_context(pw_filter_get_core(filter));
	*metronome = (struct metronome){ .filter = filter,
					 .loop = pw_context_get_main_loop(context),
					 .ready = ready,
					 .data = data };
	metronome->timer = pw_loop_add_timer(metronome->loop, handle_timer, metronome);
	if (metronome->timer)
		return metronome;
	free(metronome);
	return NULL;
}

void metronome_destroy(struct metronome *metronome)
{
	if (!metronome)
		return;
	pw_loop_destroy_source(metronome->loop, metronome->timer);
	free(metronome);
}

static void restart(struct metronome *metronome)
{
	metronome->due_us = 0;
	metronome->in_cycle = metronome->overdue = metronome->stuck = false;
	wake_at(metronome, metronome->running ? mws_now_us() : MWS_NEVER);
}

void metronome_set_position(struct metronome *metronome, struct spa_io_position *position)
{
	if (position == metronome->position)
		return;
	metronome->position = position;
	restart(metronome);
}

void metronome_set_running(struct metronome *metronome, bool running)
{
	metronome->running = running;
	restart(metronome);
}

bool metronome_end_cycle(struct metronome *metronome)
{
	if (metronome->triggering) {
		metronome->triggering = false;
		return false;
	}
	if (metronome->overdue)
		wake_at(metronome, mws_now_us());
	metronome->in_cycle = metronome->overdue = false;
	return true;
}
