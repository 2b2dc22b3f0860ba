#include "protocol/audio/playout.h"

#include "protocol/audio/jitter.h"
#include "protocol/audio/tape.h"
#include "protocol/util/clock.h"
#include <math.h>
#include <stdlib.h>
#include <string.h>

#define CAPACITY_US (2500 * MWS_MS)
#define MAX_HELD_US (2 * MWS_SECOND)
#define FADE_FRAMES 192

/* The delay may be this much short or over before it is corrected, and this near ends that. */
#define SHORT_US (2.0 * MWS_MS)
#define OVER_US (4.0 * MWS_MS)
#define NEAR_US (0.1 * MWS_MS)
#define SMOOTHING_US (200.0 * MWS_MS)
#define CORRECTION_US (3.0 * MWS_SECOND)
#define MAX_CORRECTION 0.005
/* After a correction, the phase glides back to a whole frame by this much a frame. */
#define GLIDE 1e-4

/* Sound that starts later than this loses its start, rather than stay late. */
#define MAX_LATE_START_US (60 * MWS_MS)
/* Resampling would take most of a minute to make up more than this. */
#define MAX_EXCESS_US (200 * MWS_MS)

struct mws_playout {
	uint32_t rate;
	struct mws_tape tape;
	struct mws_jitter jitter;
	int64_t margin_us, batch_ends_us;
	bool resting;

	int64_t position; /* the first frame that has not come out */
	double phase;
	/* While not playing: where it would be by now. So a silence keeps its length. */
	double cursor;
	double excess_us, correction;
	int64_t last_read_us, next_read_us;

	/* A break fades the past out, played backwards, and then the future in. */
	float echo[FADE_FRAMES * MWS_MAX_CHANNELS];
	int echo_left, fade_in_left;

	struct mws_playout_stats stats;
};

struct mws_playout *mws_playout_create(uint32_t rate, int channels)
{
	struct mws_playout *playout = calloc(1, sizeof(*playout));
	if (!playout ||
	    !mws_tape_init(&playout->tape, channels, mws_audio_us_to_frames(CAPACITY_US, rate))) {
		free(playout);
		return NULL;
	}
	playout->rate = rate;
	playout->resting = true;
	return playout;
}

void mws_playout_destroy(struct mws_playout *playout)
{
	if (!playout)
		return;
	mws_tape_finish(&playout->tape);
	free(playout);
}

static double to_us(const struct mws_playout *playout, double frames)
{
	return mws_audio_frames_to_us(frames, playout->rate);
}

void mws_playout_set_margin(struct mws_playout *playout, int64_t margin_us)
{
	playout->margin_us = margin_us;
}

static void stop(struct mws_playout *playout)
{
	playout->stats.playing = playout->stats.correcting = false;
	playout->cursor = (double)playout->position;
	playout->phase = 0;
}

static void break_off(struct mws_playout *playout)
{
	if (!playout->stats.playing)
		return;
	int channels = playout->tape.channels;
	float level = 1 - (float)playout->fade_in_left / FADE_FRAMES;
	mws_tape_copy(&playout->tape, playout->position - FADE_FRAMES, FADE_FRAMES, playout->echo);
	for (int frame = 0; frame < FADE_FRAMES; frame++)
		for (int channel = 0; channel < channels; channel++)
			playout->echo[frame * channels + channel] *=
				level * (float)frame / FADE_FRAMES;
	playout->echo_left = playout->fade_in_left = FADE_FRAMES;
	playout->stats.gaps++;
	stop(playout);
}

void mws_playout_write(struct mws_playout *playout, int64_t frame, const float *samples,
		       int64_t count, int64_t now_us)
{
	struct mws_tape *tape = &playout->tape;
	bool is_first = !playout->jitter.known;
	int64_t hole = frame - tape->head, repeated = is_first ? 0 : MWS_MAX(-hole, 0);
	if (count <= repeated)
		return;
	/* Of messages that were made together, the later ones would only seem to be early. */
	if (is_first || hole > 0 || now_us >= playout->batch_ends_us)
		mws_jitter_add(&playout->jitter, now_us - (int64_t)to_us(playout, frame + repeated),
			       playout->resting, now_us);
	playout->batch_ends_us = now_us + (int64_t)to_us(playout, count) / 3;

	bool torn = hole > 0 && !playout->resting;
	if (is_first || (hole > 0 && playout->position >= tape->head) ||
	    to_us(playout, frame + count - playout->position) > MAX_HELD_US) {
		break_off(playout);
		mws_tape_restart(tape, frame + repeated);
		playout->position = tape->head;
	} else if (hole > 0) {
		if (torn)
			mws_tape_ramp(tape, tape->head,
				      MWS_MAX(tape->head - FADE_FRAMES, playout->position));
		playout->stats.gaps += torn && playout->stats.playing;
		mws_tape_append(tape, NULL, hole);
	}
	mws_tape_append(tape, samples + repeated * tape->channels, count - repeated);
	if (torn)
		mws_tape_ramp(tape, frame, frame + MWS_MIN(FADE_FRAMES, count));
	playout->resting = false;
}

void mws_playout_rest(struct mws_playout *playout)
{
	playout->resting = true;
}

bool mws_playout_is_drained(const struct mws_playout *playout)
{
	return playout->resting && playout->position >= playout->tape.head;
}

/* Where a read of span frames should begin now, for its last to have come even when late. */
static double find_target(const struct mws_playout *playout, double span, int64_t now_us)
{
	int64_t spread_us = mws_jitter_get_spread_us(&playout->jitter);
	int64_t margin_us = MWS_MAX(playout->margin_us, spread_us * 9 / 8 + (int64_t)SHORT_US);
	int64_t time_us = now_us - mws_jitter_get_least_us(&playout->jitter) - margin_us;
	return mws_audio_us_to_frames(time_us, playout->rate) - span;
}

static bool is_tolerable(const struct mws_playout *playout, double excess_us)
{
	return excess_us >= -SHORT_US && excess_us <= MWS_MAX(OVER_US, playout->margin_us / 4.0);
}

/* Returns whether there is enough to start with, once the cursor has come to the position. */
static bool prepare_start(struct mws_playout *playout, double target, double span)
{
	if (!is_tolerable(playout, to_us(playout, target - playout->cursor)))
		playout->cursor = round(target);
	bool too_late = to_us(playout, playout->cursor - playout->position) > MAX_LATE_START_US;
	int64_t start = too_late ? (int64_t)playout->cursor : playout->position;
	if (!playout->resting && start + span > playout->tape.head)
		return false;
	start = MWS_MIN(start, playout->tape.head);
	if (start > playout->position && start < playout->tape.head)
		playout->fade_in_left = FADE_FRAMES;
	playout->position = start;
	playout->excess_us = playout->correction = 0;
	return start < playout->tape.head;
}

/* Drift leaves a small steady excess, just enough for the correction that cancels it. */
static void steer(struct mws_playout *playout, double excess_us, double elapsed_us)
{
	playout->excess_us +=
		(excess_us - playout->excess_us) * MWS_MIN(elapsed_us / SMOOTHING_US, 1);
	bool *correcting = &playout->stats.correcting;
	*correcting = *correcting ? fabs(playout->excess_us) > NEAR_US || fabs(excess_us) > SHORT_US
				  : !is_tolerable(playout, playout->excess_us);
	double wanted = *correcting ? playout->excess_us / CORRECTION_US : 0;
	playout->correction = MWS_CLAMP(wanted, -MAX_CORRECTION, MAX_CORRECTION);
}

/* Plays one frame, or stops. */
static void play(struct mws_playout *playout, float *samples, double step)
{
	const struct mws_tape *tape = &playout->tape;
	bool exact = step == 1 && !playout->phase;
	int64_t reach = exact || playout->resting ? 0 : mws_tape_get_reach(step);
	if (playout->position + reach >= tape->head) {
		(playout->resting ? stop : break_off)(playout);
		return;
	}
	if (exact)
		mws_tape_copy(tape, playout->position, 1, samples);
	else
		mws_tape_interpolate(tape, playout->position, playout->phase, step, samples);
	if (playout->fade_in_left) {
		float gain = 1 - (float)playout->fade_in_left-- / FADE_FRAMES;
		for (int channel = 0; channel < tape->channels; channel++)
			samples[channel] *= gain;
	}

	if (step == 1 && !playout->correction)
		playout->phase = MWS_MAX(playout->phase - GLIDE, 0);
	playout->phase += step * (1 + playout->correction);
	int64_t whole = (int64_t)playout->phase;
	playout->position += whole;
	playout->phase -= (double)whole;
}

static void add_echo(struct mws_playout *playout, float *samples)
{
	int channels = playout->tape.channels;
	const float *echo = &playout->echo[--playout->echo_left * channels];
	for (int channel = 0; channel < channels; channel++)
		samples[channel] += echo[channel];
}

void mws_playout_read(struct mws_playout *playout, float *samples, int64_t count, uint32_t rate,
		      int64_t now_us)
{
	struct mws_playout_stats *stats = &playout->stats;
	int channels = playout->tape.channels;
	memset(samples, 0, count * channels * sizeof(*samples));
	if (!playout->jitter.known)
		return;
	double step = (double)playout->rate / rate,
	       elapsed_us = mws_audio_frames_to_us(count, rate);
	double span = count * step + mws_tape_get_reach(step);
	double target = find_target(playout, span, now_us);
	double excess_us = to_us(playout, target - playout->position - playout->phase);
	/* A listener that has missed a cycle has had its gap, and need not be late as well. */
	bool was_away = stats->playing && now_us - playout->next_read_us > elapsed_us * 3 / 4;
	if (was_away || excess_us > MAX_EXCESS_US)
		break_off(playout);
	if (was_away && excess_us > 0) {
		playout->cursor = floor(target);
		playout->position = MWS_MIN((int64_t)playout->cursor, playout->tape.head);
	}
	/* PipeWire may read twice in a cycle. */
	int64_t began_us = now_us == playout->last_read_us ? playout->next_read_us : now_us;
	playout->next_read_us = began_us + (int64_t)elapsed_us;
	playout->last_read_us = now_us;

	bool may_start = !stats->playing && prepare_start(playout, target, span);
	if (stats->playing) {
		steer(playout, excess_us, elapsed_us);
		stats->lag_us = now_us - (int64_t)to_us(playout, playout->position);
	} else {
		stats->lag_us = now_us - (int64_t)to_us(playout, playout->cursor);
	}
	stats->delay_us = stats->lag_us - mws_jitter_get_least_us(&playout->jitter);

	for (int64_t i = 0; i < count; i++, samples += channels) {
		if (may_start && playout->cursor >= playout->position) {
			stats->playing = true;
			may_start = false;
		}
		if (stats->playing)
			play(playout, samples, step);
		if (!stats->playing)
			playout->cursor += step;
		if (playout->echo_left)
			add_echo(playout, samples);
	}
}

struct mws_playout_stats mws_playout_get_stats(const struct mws_playout *playout)
{
	return playout->stats;
}
