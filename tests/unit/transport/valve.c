/* The valve before an SCTP of its own mind, in simulated time. */
#include "protocol/transport/valve.h"
#include "protocol/util/clock.h"
#include "tests/unit/test.h"

enum {
	CHUNK_SIZE = 1200,
	CHUNK_COST = 2560, /* what a kernel charges its buffer for one */
	MAX_CHUNKS = 1 << 16,
	KEY_SIZE = 40,
	KEY_INTERVAL_US = 100 * MWS_MS,
};

/* An SCTP that sends at once, into a queue without end. It wakes its owner only when it is dry. */
struct rig {
	struct mws_valve *valve;
	double bytes_per_s;
	int64_t rtt_us, now_us, busy_until_us;
	size_t first, end;
	int64_t acknowledged_us[MAX_CHUNKS];
};

struct outcome {
	double share; /* of the link */
	int64_t worst_key_wait_us;
	size_t wake_ups;
};

static int set_up(void **state)
{
	struct rig *rig = *state = test_calloc(1, sizeof(*rig));
	rig->valve = mws_valve_create();
	rig->now_us = MWS_SECOND;
	return 0;
}

static int tear_down(void **state)
{
	mws_valve_destroy(((struct rig *)*state)->valve);
	test_free(*state);
	return 0;
}

static void set_link(struct rig *rig, double mbit_s, int64_t rtt_ms)
{
	rig->bytes_per_s = mbit_s * 1e6 / 8;
	rig->rtt_us = rtt_ms * MWS_MS;
}

static size_t count_held(struct rig *rig)
{
	while (rig->first < rig->end &&
	       rig->acknowledged_us[rig->first % MAX_CHUNKS] <= rig->now_us)
		rig->first++;
	return (rig->end - rig->first) * CHUNK_COST;
}

static void send_message(struct rig *rig, size_t size, bool urgent)
{
	for (size_t at = 0; at < size; at += CHUNK_SIZE) {
		rig->busy_until_us = MWS_MAX(rig->busy_until_us, rig->now_us) +
			(int64_t)(MWS_MIN(size - at, CHUNK_SIZE) * MWS_SECOND / rig->bytes_per_s);
		rig->acknowledged_us[rig->end++ % MAX_CHUNKS] = rig->busy_until_us + rig->rtt_us;
	}
	assert_true(rig->end - rig->first <= MAX_CHUNKS);
	mws_valve_add(rig->valve, size, urgent, count_held(rig));
}

/* Someone types, perhaps beside as many messages of the largest size as the valve takes. */
static struct outcome run(struct rig *rig, int seconds, bool busy)
{
	struct outcome outcome = { 0 };
	int64_t end_us = rig->now_us + seconds * MWS_SECOND, key_us = rig->now_us;
	for (; rig->now_us < end_us; outcome.wake_ups++) {
		mws_valve_settle(rig->valve, count_held(rig), rig->now_us);
		if (rig->now_us >= key_us && mws_valve_has_room(rig->valve, true)) {
			send_message(rig, KEY_SIZE, true);
			outcome.worst_key_wait_us =
				MWS_MAX(outcome.worst_key_wait_us, rig->busy_until_us - key_us);
			key_us += KEY_INTERVAL_US;
		}
		while (busy && mws_valve_has_room(rig->valve, false)) {
			send_message(rig, MWS_MAX_MESSAGE_SIZE, false);
			outcome.share += MWS_MAX_MESSAGE_SIZE / rig->bytes_per_s / seconds;
		}
		int64_t next_us = mws_valve_get_deadline_us(rig->valve);
		if (key_us > rig->now_us)
			next_us = MWS_MIN(next_us, key_us);
		if (rig->first < rig->end)
			next_us = MWS_MIN(next_us, rig->busy_until_us + rig->rtt_us);
		assert_true(next_us > rig->now_us);
		rig->now_us = next_us;
	}
	return outcome;
}

static double estimate(const struct rig *rig)
{
	struct mws_assoc_stats stats;
	mws_valve_fill_stats(rig->valve, &stats);
	return stats.bytes_per_s / rig->bytes_per_s;
}

static void assert_full_and_prompt(struct rig *rig)
{
	struct outcome outcome = run(rig, 5, true);
	int64_t message_us = (int64_t)(MWS_MAX_MESSAGE_SIZE * MWS_SECOND / rig->bytes_per_s);
	assert_in_range(100 * outcome.share, 90, 105);
	assert_in_range(100 * estimate(rig), 80, 115);
	assert_in_range(outcome.worst_key_wait_us, 0,
			rig->rtt_us / 2 + 15 * MWS_MS + 3 * message_us / 2);
}

static void test_links_are_filled_and_keys_pass(void **state)
{
	static const struct {
		double mbit_s;
		int rtt_ms;
	} links[] = { { 1, 60 }, { 20, 30 }, { 20, 200 }, { 100, 10 }, { 960, 1 } };
	for (size_t i = 0; i < MWS_LENGTH(links); i++) {
		struct rig *rig = *state;
		mws_valve_destroy(rig->valve);
		*rig = (struct rig){ .valve = mws_valve_create(), .now_us = MWS_SECOND };
		set_link(rig, links[i].mbit_s, links[i].rtt_ms);
		run(rig, 1, false);
		run(rig, 4, true);
		assert_full_and_prompt(rig);
	}
}

/* As when an association turns to another of its paths. */
static void test_a_changed_path_is_learnt(void **state)
{
	static const int changes[][2] = { { 100, 2 }, { 10, 2 }, { 10, 80 }, { 50, 80 } };
	for (size_t i = 0; i < MWS_LENGTH(changes); i++) {
		set_link(*state, changes[i][0], changes[i][1]);
		run(*state, 5, true);
		assert_full_and_prompt(*state);
	}
}

static void test_typing_keeps_the_estimate_and_wakes_little(void **state)
{
	set_link(*state, 50, 30);
	run(*state, 3, true);
	assert_in_range(run(*state, 10, false).wake_ups, 100, 1500);
	assert_in_range(100 * estimate(*state), 80, 115);
}

static void test_a_cap_holds(void **state)
{
	struct rig *rig = *state;
	set_link(rig, 100, 10);
	mws_valve_limit_rate(rig->valve, 1000000 / 8);
	struct outcome outcome = run(rig, 20, true);
	assert_in_range(10000 * outcome.share, 90, 96);
	assert_in_range(10000 * estimate(rig), 90, 96);
	assert_in_range(outcome.worst_key_wait_us, 0, 2 * MWS_MS);
}

static void test_a_peer_that_takes_nothing_gets_little(void **state)
{
	struct rig *rig = *state;
	set_link(rig, 20, 1000000);
	int64_t began_us = rig->now_us;
	run(rig, 20, true);
	assert_in_range(rig->end * CHUNK_SIZE, 1, 300000);
	assert_int_equal(mws_valve_get_unanswered_since_us(rig->valve), began_us);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test_setup_teardown(test_links_are_filled_and_keys_pass, set_up,
						tear_down),
		cmocka_unit_test_setup_teardown(test_a_changed_path_is_learnt, set_up, tear_down),
		cmocka_unit_test_setup_teardown(test_typing_keeps_the_estimate_and_wakes_little,
						set_up, tear_down),
		cmocka_unit_test_setup_teardown(test_a_cap_holds, set_up, tear_down),
		cmocka_unit_test_setup_teardown(test_a_peer_that_takes_nothing_gets_little, set_up,
						tear_down),
	};
	return cmocka_run_group_tests(tests, NULL, NULL);
}
