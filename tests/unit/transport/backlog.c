/* The order in which messages leave, and what the session is told of it. */
#include "protocol/transport/backlog.h"
#include "compositor/link/budget.h"
#include "protocol/util/clock.h"
#include "tests/unit/test.h"

enum {
	RATE = 1000000,
	WINDOW = MWS_STREAM_WINDOW_FIRST,
	BULK = MWS_STREAM_BULK_FIRST,
};

static const int64_t start_us = 100 * MWS_SECOND;

static void add(struct mws_backlog *backlog, uint16_t stream, size_t size, int count)
{
	static const uint8_t data[MWS_MAX_MESSAGE_SIZE];
	while (count--)
		assert_true(mws_backlog_add(backlog, (struct mws_frame){ stream, { data, size } },
					    start_us));
}

static struct mws_backlog_entry take(struct mws_backlog *backlog, int64_t after_us)
{
	struct mws_backlog_entry *entry = mws_backlog_peek(backlog, RATE, start_us + after_us);
	assert_non_null(entry);
	struct mws_backlog_entry copy = *entry;
	mws_backlog_pop(backlog, entry);
	return copy;
}

static void test_ranks(void **state)
{
	add(*state, BULK, 100, 1);
	add(*state, MWS_STREAM_VIDEO, 1000, 1);
	add(*state, WINDOW, 100, 1);
	add(*state, MWS_STREAM_AUDIO, 1000, 1);
	add(*state, MWS_STREAM_INPUT, 50, 1);
	assert_int_equal(mws_backlog_get_bulk_bytes(*state), 100);
	mws_backlog_note_input(*state, start_us);
	const uint16_t order[] = { MWS_STREAM_INPUT, MWS_STREAM_AUDIO, WINDOW, MWS_STREAM_VIDEO,
				   BULK };
	for (size_t i = 0; i < MWS_LENGTH(order); i++) {
		struct mws_backlog_entry entry = take(*state, 0);
		assert_int_equal(entry.stream, order[i]);
		assert_int_equal(entry.urgent, i < 3);
	}
	assert_null(mws_backlog_peek(*state, RATE, start_us));
}

static void test_pictures_share_by_bytes(void **state)
{
	add(*state, WINDOW, 16000, 40);
	for (int i = 0; i < 20; i++)
		take(*state, 0);
	add(*state, WINDOW + 1, 4000, 80);
	add(*state, MWS_STREAM_VIDEO, 1000, 320);
	size_t bytes[MWS_STREAM_COUNT] = { 0 };
	while (bytes[WINDOW] < 160000) {
		struct mws_backlog_entry entry = take(*state, 0);
		bytes[entry.stream] += entry.size;
	}
	assert_in_range(bytes[WINDOW + 1], 140000, 180000);
	assert_in_range(bytes[MWS_STREAM_VIDEO], 140000, 180000);
}

static void test_slicing_does_not_make_an_update_urgent(void **state)
{
	int urgent = 0;
	mws_backlog_note_input(*state, start_us + MWS_SECOND);
	for (int i = 0; i < 1000; i++) {
		add(*state, WINDOW, 1000, 1);
		urgent += take(*state, i * MWS_MS).urgent;
	}
	assert_in_range(urgent, 1, 110);
	add(*state, WINDOW, 1000, 1);
	assert_true(take(*state, 1100 * MWS_MS).urgent);
}

static void test_a_small_update_is_urgent_only_after_input(void **state)
{
	mws_backlog_note_input(*state, start_us);
	add(*state, MWS_STREAM_VIDEO, 1000, 1);
	add(*state, WINDOW, 100, 2);
	assert_true(take(*state, 100 * MWS_MS).urgent);
	struct mws_backlog_entry late = take(*state, 600 * MWS_MS);
	assert_int_equal(late.stream, WINDOW);
	assert_false(late.urgent);
}

static void test_only_video_goes_stale(void **state)
{
	add(*state, MWS_STREAM_VIDEO, 1000, 5);
	add(*state, BULK, 1000, 1);
	assert_int_equal(take(*state, 10 * MWS_SECOND).stream, BULK);
	assert_int_equal(mws_backlog_get_bytes(*state), 0);
}

static void test_budget_is_quiet_for_echoes_and_prompt_for_backlogs(void **state)
{
	struct budget budget = { 0 };
	struct mws_assoc_stats stats = { .bytes_per_s = RATE, .rtt_us = 30000 };
	assert_true(budget_update(&budget, &stats));
	int reports = 0;
	for (int i = 0; i < 100; i++) {
		budget.taken_bytes += 50;
		stats.rtt_us += i % 2 ? 500 : -500;
		reports += budget_update(&budget, &stats);
		assert_true(budget.taken_bytes - budget.told.drained_bytes < MWS_BUDGET_SLACK);
	}
	assert_in_range(reports, 1, 5);

	budget.taken_bytes += 150000;
	stats.queued_bytes = 150000;
	stats.queued_bulk_bytes = 100000;
	assert_true(budget_update(&budget, &stats));
	assert_int_equal(budget.taken_bytes - budget.told.drained_bytes, 50000);
	assert_false(budget_update(&budget, &stats));
	stats.bytes_per_s /= 2;
	assert_true(budget_update(&budget, &stats));
	stats.queued_bytes = stats.queued_bulk_bytes;
	assert_true(budget_update(&budget, &stats));
	assert_int_equal(budget.told.drained_bytes, budget.taken_bytes);
}

static int set_up(void **state)
{
	return !(*state = mws_backlog_create());
}

static int tear_down(void **state)
{
	mws_backlog_destroy(*state);
	return 0;
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)

int main(void)
{
	const struct CMUnitTest tests[] = {
		TEST(test_ranks),
		TEST(test_pictures_share_by_bytes),
		TEST(test_a_small_update_is_urgent_only_after_input),
		TEST(test_slicing_does_not_make_an_update_urgent),
		TEST(test_only_video_goes_stale),
		TEST(test_budget_is_quiet_for_echoes_and_prompt_for_backlogs),
	};
	return cmocka_run_group_tests(tests, NULL, NULL);
}
