#include "compositor/session/pacer.h"

#include "protocol/util/clock.h"
#include "tests/unit/test.h"

#define START_US (100 * MWS_SECOND)

struct tally {
	int renders, ticks;
	int64_t deadline_us;
};

static void run(struct pacer *pacer, int64_t now_us, struct tally *tally)
{
	struct pacer_step step;
	do {
		step = pacer_step(pacer, now_us);
		tally->renders += step.render;
		tally->ticks += step.tick;
	} while (step.render);
	tally->deadline_us = step.deadline_us;
}

/* Ten seconds of a program that commits every millisecond, or only once it is told to. */
static struct tally animate(struct pacer pacer, bool obedient)
{
	struct tally tally = { 0 };
	for (int ms = 0, commits = 0; ms < 10000; ms++) {
		if (!obedient || commits == tally.ticks) {
			pacer_note_commit(&pacer);
			commits++;
		}
		run(&pacer, START_US + ms * MWS_MS, &tally);
	}
	return tally;
}

static void callbacks_follow_the_refresh_rate(void **state)
{
	assert_in_range(animate((struct pacer){ .refresh_us = 16667 }, true).ticks, 599, 602);
	assert_in_range(animate((struct pacer){ .refresh_us = 6944 }, true).ticks, 1439, 1442);
}

static void a_flood_of_commits_is_not_rendered(void **state)
{
	assert_in_range(animate((struct pacer){ .refresh_us = 16667 }, false).renders, 600, 1810);
}

static void unseen_or_stalled_windows_tick_once_a_second(void **state)
{
	assert_int_equal(animate((struct pacer){ .refresh_us = 16667, .hidden = true }, true).ticks,
			 10);
	assert_int_equal(animate((struct pacer){ .refresh_us = 16667, .busy = true }, true).ticks,
			 10);
}

static void a_commit_is_rendered_at_once_and_rest_needs_no_timer(void **state)
{
	struct pacer pacer = { .refresh_us = 16667 };
	struct tally tally = { 0 };
	for (int i = 1; i <= 2; i++) {
		pacer_note_commit(&pacer);
		run(&pacer, START_US + i, &tally);
		assert_int_equal(tally.renders, i);
	}
	run(&pacer, tally.deadline_us, &tally);
	assert_int_equal(tally.ticks, 2);
	assert_int_equal(tally.deadline_us, MWS_NEVER);
}

static void input_releases_a_withheld_callback(void **state)
{
	struct pacer pacer = { .refresh_us = 16667, .busy = true };
	struct tally tally = { 0 };
	for (int i = 0; i < 2; i++) {
		pacer_note_commit(&pacer);
		run(&pacer, START_US, &tally);
	}
	assert_int_equal(tally.ticks, 1);

	pacer_note_input(&pacer, false);
	run(&pacer, START_US, &tally);
	assert_int_equal(tally.ticks, 1);
	assert_in_range(tally.deadline_us, START_US + 1, START_US + 16667);

	pacer_note_input(&pacer, true);
	run(&pacer, START_US, &tally);
	assert_int_equal(tally.ticks, 2);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(callbacks_follow_the_refresh_rate),
		cmocka_unit_test(a_flood_of_commits_is_not_rendered),
		cmocka_unit_test(unseen_or_stalled_windows_tick_once_a_second),
		cmocka_unit_test(a_commit_is_rendered_at_once_and_rest_needs_no_timer),
		cmocka_unit_test(input_releases_a_withheld_callback),
	};
	return cmocka_run_group_tests(tests, NULL, NULL);
}
