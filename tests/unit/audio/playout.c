/* The jitter buffer between a sender and a listener with clocks of their own, in simulated time. */
#include "protocol/audio/playout.h"

#include "protocol/audio/jitter.h"
#include "protocol/util/clock.h"
#include "tests/unit/test.h"
#include <math.h>

#define START_US (1000 * MWS_SECOND)
#define ONE_WAY_US (15 * MWS_MS)
#define MAX_BLOCK 1024

struct world {
	struct mws_playout *playout;
	uint32_t rate, out_rate;
	double drift; /* how much faster the sender's clock runs */
	int64_t jitter_us, detour_us, stall_begins_us, stall_ends_us;
	uint64_t seed;

	int64_t sent, arrival_us, last_arrival_us, now_us;
	/* The tone obeys a recurrence, so whatever breaks that is a click or distortion. */
	float last[2], roughness;
	int64_t silent_frames;
};

/* Of 48 frames a cycle. */
static const double turn = 2 * M_PI / 48;

static struct world make_world(uint32_t rate)
{
	struct world world = { .playout = mws_playout_create(rate, 1),
			       .rate = rate,
			       .out_rate = rate,
			       .now_us = START_US };
	mws_playout_set_margin(world.playout, 8 * MWS_MS);
	return world;
}

static void deliver(struct world *world)
{
	int64_t count = world->rate / 100;
	for (;;) {
		if (!world->arrival_us) {
			double sent_us = mws_audio_frames_to_us(world->sent, world->rate);
			world->arrival_us = START_US + (int64_t)(sent_us / (1 + world->drift)) +
				ONE_WAY_US + world->detour_us +
				random_between(&world->seed, 0, world->jitter_us);
		}
		if (world->arrival_us >= world->stall_begins_us)
			world->arrival_us = MWS_MAX(world->arrival_us, world->stall_ends_us);
		/* In order. */
		world->arrival_us = MWS_MAX(world->arrival_us, world->last_arrival_us);
		if (world->arrival_us > world->now_us)
			return;
		float samples[MAX_BLOCK];
		for (int64_t i = 0; i < count; i++)
			samples[i] = 0.5 * sin(turn * (double)((world->sent + i) % 48));
		mws_playout_write(world->playout, world->sent, samples, count, world->arrival_us);
		world->sent += count;
		world->last_arrival_us = world->arrival_us;
		world->arrival_us = 0;
	}
}

static void run(struct world *world, int64_t duration_us)
{
	int64_t count = world->out_rate / 100, end_us = world->now_us + duration_us;
	float factor = 2 * cos(turn * world->rate / world->out_rate), *last = world->last;
	world->roughness = 0;
	world->silent_frames = 0;
	for (; world->now_us < end_us; world->now_us += 10 * MWS_MS) {
		deliver(world);
		float samples[MAX_BLOCK];
		mws_playout_read(world->playout, samples, count, world->out_rate, world->now_us);
		for (int64_t i = 0; i < count; i++) {
			world->roughness = fmaxf(world->roughness,
						 fabsf(samples[i] - factor * last[0] + last[1]));
			world->silent_frames += !samples[i] && !last[0];
			last[1] = last[0];
			last[0] = samples[i];
		}
	}
}

/* By the true clock, from a frame's making to its playing. */
static int64_t delay_ms(const struct world *world)
{
	double lag_us = mws_playout_get_stats(world->playout).lag_us;
	double made_us = START_US + (world->now_us - lag_us) / (1 + world->drift);
	return (int64_t)(world->now_us - made_us) / MWS_MS;
}

static uint64_t count_gaps(const struct world *world)
{
	return mws_playout_get_stats(world->playout).gaps;
}

static void stall(struct world *world, int64_t duration_us)
{
	world->stall_begins_us = world->now_us;
	world->stall_ends_us = world->now_us + duration_us;
}

/* At a thousand frames a second, which changes only how long the test takes. */
static void two_hours_of_drift_and_a_stall_leave_the_delay_short(void **state)
{
	struct world world = make_world(1000);
	world.drift = 200e-6;
	world.jitter_us = 4 * MWS_MS;
	for (int second = 0; second < 7200; second += 4) {
		if (second == 3600)
			stall(&world, 2 * MWS_SECOND);
		run(&world, 4 * MWS_SECOND);
		assert_in_range(delay_ms(&world), ONE_WAY_US / MWS_MS, 99);
		assert_int_equal(count_gaps(&world), second >= 3600);
	}
	mws_playout_destroy(world.playout);
}

static void drift_is_corrected_without_a_sound(void **state)
{
	for (int sign = -1; sign <= 1; sign += 2) {
		struct world world = make_world(48000);
		world.drift = sign * 500e-6;
		run(&world, MWS_SECOND);
		assert_false(mws_playout_get_stats(world.playout).correcting);
		run(&world, 20 * MWS_SECOND);
		assert_true(mws_playout_get_stats(world.playout).correcting);
		assert_true(world.roughness < 1e-4);
		assert_int_equal(count_gaps(&world), 0);
		assert_in_range(delay_ms(&world), 29, 38);
		mws_playout_destroy(world.playout);
	}
}

static void frames_are_exact_again_after_a_correction(void **state)
{
	struct world world = make_world(8000);
	run(&world, MWS_SECOND);
	mws_playout_set_margin(world.playout, 20 * MWS_MS);
	run(&world, MWS_SECOND);
	assert_true(mws_playout_get_stats(world.playout).correcting);
	run(&world, 30 * MWS_SECOND);
	assert_true(world.roughness < 1e-3);
	assert_in_range(delay_ms(&world), 44, 49);
	int matches = 0;
	for (int i = 0; i < 48; i++)
		matches += world.last[1] == (float)(0.5 * sin(turn * i)) &&
			world.last[0] == (float)(0.5 * sin(turn * ((i + 1) % 48)));
	assert_int_equal(matches, 1);
	mws_playout_destroy(world.playout);
}

static void the_buffer_grows_when_it_must_and_shrinks_again(void **state)
{
	struct world world = make_world(8000);
	run(&world, 2 * MWS_SECOND);
	int64_t calm_ms = delay_ms(&world);
	world.jitter_us = 80 * MWS_MS;
	run(&world, 10 * MWS_SECOND);
	uint64_t gaps = count_gaps(&world);
	assert_in_range(gaps, 1, 5);
	run(&world, 60 * MWS_SECOND);
	assert_int_equal(count_gaps(&world), gaps);
	assert_in_range(delay_ms(&world), 95, 145);

	world.jitter_us = 0;
	run(&world, 60 * MWS_SECOND);
	assert_int_equal(count_gaps(&world), gaps);
	assert_in_range(delay_ms(&world), calm_ms - 2, calm_ms + 2);
	mws_playout_destroy(world.playout);
}

/* A cut at the tone's peak would measure 0.5. A turn at its steepest, as in the fade, is 0.13. */
static void a_gap_fades_out_and_in(void **state)
{
	struct world world = make_world(48000);
	run(&world, MWS_SECOND);
	for (int i = 1; i <= 6; i++) {
		stall(&world, i * i * 30 * MWS_MS);
		run(&world, 2 * MWS_SECOND);
		assert_int_equal(count_gaps(&world), i);
		assert_true(world.silent_frames > 0 && world.roughness < 0.14);
	}
	mws_playout_destroy(world.playout);
}

static void a_path_that_stays_longer_is_followed(void **state)
{
	struct world world = make_world(8000);
	run(&world, 3 * MWS_SECOND);
	int64_t before_ms = delay_ms(&world);
	world.detour_us = MWS_SECOND;
	run(&world, 6 * MWS_SECOND);
	run(&world, MWS_SECOND);
	assert_int_equal(world.silent_frames, 0);
	assert_in_range(delay_ms(&world), before_ms + 998, before_ms + 1004);
	world.detour_us = 0;
	run(&world, 3 * MWS_SECOND);
	assert_in_range(delay_ms(&world), before_ms - 2, 99);
	mws_playout_destroy(world.playout);
}

static void a_link_that_chokes_slowly_leaves_no_long_delay(void **state)
{
	struct world world = make_world(8000);
	run(&world, 3 * MWS_SECOND);
	int64_t before_ms = delay_ms(&world);
	for (; world.detour_us < MWS_SECOND; world.detour_us += 50 * MWS_MS)
		run(&world, 100 * MWS_MS);
	world.detour_us = 0;
	run(&world, 2 * MWS_SECOND);
	assert_in_range(delay_ms(&world), before_ms - 2, 99);
	mws_playout_destroy(world.playout);
}

static void other_rates_are_converted_cleanly(void **state)
{
	static const uint32_t rates[][2] = { { 44100, 48000 }, { 96000, 44100 }, { 48000, 96000 } };
	for (size_t i = 0; i < MWS_LENGTH(rates); i++) {
		struct world world = make_world(rates[i][0]);
		world.out_rate = rates[i][1];
		run(&world, MWS_SECOND / 5);
		run(&world, MWS_SECOND);
		assert_int_equal(world.silent_frames, 0);
		assert_true(world.roughness < 2e-4);
		mws_playout_destroy(world.playout);
	}
}

static void a_listener_that_was_away_comes_back_to_the_present(void **state)
{
	struct world world = make_world(8000);
	run(&world, MWS_SECOND);
	int64_t before_ms = delay_ms(&world);
	for (int64_t away_ms = 10; away_ms < 10000; away_ms *= 4) {
		world.now_us += away_ms * MWS_MS;
		run(&world, 100 * MWS_MS);
		run(&world, MWS_SECOND);
		assert_int_equal(world.silent_frames, 0);
		assert_in_range(delay_ms(&world), before_ms - 2, before_ms + 4);
	}
	mws_playout_destroy(world.playout);
}

static void loss_calls_for_time_to_send_again(void **state)
{
	struct mws_margin margin = { 0 };
	int64_t rtt_us = 30 * MWS_MS;
	assert_int_equal(mws_margin_update(&margin, 0, 10, 1), 8 * MWS_MS);
	assert_int_equal(mws_margin_update(&margin, rtt_us, 100, 40), 23 * MWS_MS);
	assert_int_equal(mws_margin_update(&margin, rtt_us, 5000, 45), 23 * MWS_MS);
	assert_int_equal(mws_margin_update(&margin, rtt_us, 10000, 95), 68 * MWS_MS);
	int64_t margin_us = 0;
	for (uint64_t packets = 11000; packets < 40000; packets += 1000)
		margin_us = mws_margin_update(&margin, rtt_us, packets, 95);
	assert_int_equal(margin_us, 23 * MWS_MS);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(two_hours_of_drift_and_a_stall_leave_the_delay_short),
		cmocka_unit_test(drift_is_corrected_without_a_sound),
		cmocka_unit_test(frames_are_exact_again_after_a_correction),
		cmocka_unit_test(the_buffer_grows_when_it_must_and_shrinks_again),
		cmocka_unit_test(a_gap_fades_out_and_in),
		cmocka_unit_test(a_path_that_stays_longer_is_followed),
		cmocka_unit_test(a_link_that_chokes_slowly_leaves_no_long_delay),
		cmocka_unit_test(other_rates_are_converted_cleanly),
		cmocka_unit_test(a_listener_that_was_away_comes_back_to_the_present),
		cmocka_unit_test(loss_calls_for_time_to_send_again),
	};
	return cmocka_run_group_tests(tests, NULL, NULL);
}
