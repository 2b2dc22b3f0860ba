/* The congestion controller, on simulated links. */
#include "tests/unit/test.h"
#include "tests/unit/transport/simulation.h"
#include <math.h>

static const struct sim_link wan = { 20, 30, 50, 0, 0 };

#define EXPECT(scenario, value, relation, bound) \
	do { \
		if (!((value)relation(bound))) \
			fail_msg( \
				"%s is %g on %g Mbit/s, %g ms, queue %g, jitter %g, loss %g, seed %d", \
				#value, (double)(value), (scenario).link.mbit_s, \
				(scenario).link.rtt_ms, (scenario).link.queue_ms, \
				(scenario).link.jitter_ms, (scenario).link.loss_percent, \
				(int)(scenario).seed); \
	} while (0)

static double random_on_log_scale(uint64_t *seed, double low, double high)
{
	return round(low * pow(high / low, random_between(seed, 0, 1000) / 1000.0));
}

static struct sim_scenario random_scenario(uint64_t seed, enum sim_load load)
{
	struct sim_scenario scenario = { .seed = seed, .flows = { { .load = load } } };
	struct sim_link *link = &scenario.link;
	link->mbit_s = random_on_log_scale(&seed, 2, 200);
	link->rtt_ms = random_on_log_scale(&seed, 1, 201) - 1;
	link->queue_ms = random_on_log_scale(&seed, 5, 1000);
	link->jitter_ms = random_between(&seed, 0, 1) * random_between(&seed, 0, 20);
	link->loss_percent = random_between(&seed, 0, 1) * random_between(&seed, 0, 3);
	scenario.measure_from_s = 2 + link->rtt_ms / 50;
	scenario.end_s = scenario.measure_from_s + 4;
	return scenario;
}

static void test_typing_beside_video(void **state)
{
	for (uint64_t seed = 0; seed < 60; seed++) {
		struct sim_scenario s = random_scenario(seed, SIM_VIDEO);
		struct sim_result result = simulate(&s);
		EXPECT(s, result.echo_median_ms, <, s.link.rtt_ms + s.link.jitter_ms + 15);
		EXPECT(s, result.share[0], >, 0.4);
		EXPECT(s, result.frames, >, 4 * 50);
	}
}

static void test_bulk_fills_the_link_without_flooding_it(void **state)
{
	for (uint64_t seed = 100; seed < 140; seed++) {
		struct sim_scenario s = random_scenario(seed, SIM_BULK);
		struct sim_result result = simulate(&s);
		EXPECT(s, result.share[0], >, s.link.jitter_ms ? 0.6 : 0.8);
		EXPECT(s, result.overflow, <, 0.13);
	}
	for (int loss = 0; loss <= 3; loss++) {
		struct sim_scenario s = { loss, wan, .flows = { { .load = SIM_BULK } },
					  .measure_from_s = 1, .end_s = 10 };
		s.link.loss_percent = loss;
		struct sim_result result = simulate(&s);
		EXPECT(s, result.share[0], >, 0.87);
		EXPECT(s, result.overflow, ==, 0);
	}
}

static void test_light_use_still_measures_the_link(void **state)
{
	const struct sim_link links[] = { wan, { 100, 10, 20, 0, 0 }, { 1000, 0, 10, 0, 0 } };
	for (size_t i = 0; i < sizeof(links) / sizeof(links[0]); i++) {
		struct sim_scenario s = { i, links[i],
					  .flows = { { .load = SIM_VIDEO, .most_mbit_s = 8 } },
					  .end_s = 2 };
		double ratio = simulate(&s).estimate_mbit_s / s.link.mbit_s;
		EXPECT(s, fabs(ratio - 1), <, 0.15);
	}
}

static void test_much_after_a_long_time_of_little(void **state)
{
	struct sim_scenario s = { 1, wan, .flows = { { .load = SIM_BULK, .start_s = 300 } },
				  .measure_from_s = 300, .end_s = 301 };
	struct sim_result result = simulate(&s);
	EXPECT(s, result.share[0], >, 0.8);
	EXPECT(s, result.overflow, <, 0.01);
}

/* What is in flight at the fall must drain, or overflow a shorter queue, before any echo. */
static void test_fall_from_50_to_2_mbit(void **state)
{
	const double queues_ms[] = { 20, 50, 100, 1000 };
	for (uint64_t seed = 0; seed < 16; seed++) {
		double queue_ms = queues_ms[seed % 4];
		struct sim_scenario s = { seed,
					  { 50, 30, queue_ms, 0, 0 },
					  { { 2, { 2, 30, queue_ms, 0, 0 } } },
					  { { .load = SIM_VIDEO } },
					  .measure_from_s = queue_ms > 100 ? 3.5 : 2.25,
					  .end_s = 6 };
		struct sim_result result = simulate(&s);
		EXPECT(s, result.echo_worst_ms, <, 30 + 150);
		EXPECT(s, result.echo_median_ms, <, 30 + 15);
		EXPECT(s, result.share[0], >, 0.6);
	}
}

static void test_rise_from_2_to_50_mbit(void **state)
{
	struct sim_scenario s = { 1,
				  { 2, 30, 50, 0, 0 },
				  { { 2, { 50, 30, 50, 0, 0 } } },
				  { { .load = SIM_VIDEO } },
				  .measure_from_s = 4,
				  .end_s = 5 };
	EXPECT(s, simulate(&s).share[0], >, 0.7);
}

static void test_blackout(void **state)
{
	struct sim_scenario s = { 1,
				  wan,
				  { { 2, { 20, 30, 50, 0, 100 } }, { 12, wan } },
				  { { .load = SIM_VIDEO } },
				  .measure_from_s = 12.5,
				  .end_s = 13 };
	struct sim_result result = simulate(&s);
	EXPECT(s, result.share[0], >, 0.6);
	EXPECT(s, result.echo_worst_ms, <, 30 + 30);
}

static const struct sim_link shared_links[] = {
	{ 20, 30, 50, 0, 0 }, { 20, 30, 20, 0, 0 },  { 20, 0, 50, 0, 0 },
	{ 5, 60, 100, 0, 0 }, { 20, 30, 200, 0, 0 }, { 50, 10, 20, 0, 0 },
};

/* The flow with index late starts second. */
static struct sim_scenario share(size_t link, enum sim_load other, size_t late)
{
	struct sim_scenario s = { link, shared_links[link],
				  .flows = { { .load = SIM_BULK }, { .load = other } },
				  .measure_from_s = 5, .end_s = 20 };
	s.flows[late].start_s = 2;
	return s;
}

static void test_share_with_cubic(void **state)
{
	for (size_t i = 0; i < 2 * sizeof(shared_links) / sizeof(shared_links[0]); i++) {
		struct sim_scenario s = share(i / 2, SIM_CUBIC, i % 2);
		struct sim_result result = simulate(&s);
		EXPECT(s, fmin(result.share[0], result.share[1]), >, 0.25);
	}
}

static void test_share_among_ourselves(void **state)
{
	for (size_t i = 0; i < sizeof(shared_links) / sizeof(shared_links[0]); i++) {
		struct sim_scenario s = share(i, SIM_BULK, 1);
		struct sim_result result = simulate(&s);
		EXPECT(s, fabs(log2(result.share[0] / result.share[1])), <, 1);
	}
}

static void test_queue_empties_when_cubic_leaves(void **state)
{
	struct sim_scenario s = { 1,
				  { 20, 30, 200, 0, 0 },
				  .flows = { { .load = SIM_VIDEO },
					     { .load = SIM_CUBIC, .start_s = 2, .stop_s = 8 },
					     { .load = SIM_BULK } },
				  .measure_from_s = 14,
				  .end_s = 18 };
	EXPECT(s, simulate(&s).echo_median_ms, <, 30 + 15);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_typing_beside_video),
		cmocka_unit_test(test_bulk_fills_the_link_without_flooding_it),
		cmocka_unit_test(test_light_use_still_measures_the_link),
		cmocka_unit_test(test_much_after_a_long_time_of_little),
		cmocka_unit_test(test_fall_from_50_to_2_mbit),
		cmocka_unit_test(test_rise_from_2_to_50_mbit),
		cmocka_unit_test(test_blackout),
		cmocka_unit_test(test_share_with_cubic),
		cmocka_unit_test(test_share_among_ourselves),
		cmocka_unit_test(test_queue_empties_when_cubic_leaves),
	};
	return cmocka_run_group_tests(tests, NULL, NULL);
}
