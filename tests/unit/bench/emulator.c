/* The benchmarks are only as true as their link. */
#include "tests/bench/emulator/lane.h"
#include "tests/unit/test.h"
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
	PACKET_BYTES = 1250,
	PACKET_COUNT = 50000,
};

struct outcome {
	int delivered, overtaken, gaps, next;
	double least_delay_us, most_delay_us, total_delay_us, last_us;
};

static void receive_until(struct lane *lane, double end_us, double interval_us, struct outcome *out)
{
	for (double now_us; (now_us = lane_deadline_us(lane)) < end_us;) {
		for (struct packet *packet; (packet = lane_take(lane, now_us)); free(packet)) {
			int number;
			memcpy(&number, packet->data, sizeof(number));
			double delay_us = now_us - number * interval_us;
			out->delivered++;
			out->overtaken += number < out->next;
			out->gaps += number > out->next;
			out->next = number < out->next ? out->next : number + 1;
			out->least_delay_us = fmin(out->least_delay_us, delay_us);
			out->most_delay_us = fmax(out->most_delay_us, delay_us);
			out->total_delay_us += delay_us;
			out->last_us = now_us;
		}
	}
}

static struct outcome send_steadily(struct lane_settings settings, double mbit_s)
{
	struct lane lane = { .settings = settings, .seed = { 1, 2, 3 } };
	struct outcome out = { .least_delay_us = INFINITY };
	double interval_us = PACKET_BYTES * 8 / mbit_s;
	for (int data[PACKET_BYTES] = { 0 }; data[0] < PACKET_COUNT; data[0]++) {
		receive_until(&lane, data[0] * interval_us, interval_us, &out);
		lane_offer(&lane, data, PACKET_BYTES, data[0] * interval_us);
	}
	receive_until(&lane, INFINITY, interval_us, &out);
	return out;
}

static void test_an_idle_link_adds_its_delay_and_the_time_to_send(void **state)
{
	struct outcome out = send_steadily((struct lane_settings){ 10, 15, 50, 0, 0, 1, 0 }, 1);
	assert_int_equal(out.delivered, PACKET_COUNT);
	assert_int_equal(out.least_delay_us, 16000);
	assert_int_equal(out.most_delay_us, 16000);
}

static void test_a_flooded_link_keeps_its_rate_and_fills_its_queue(void **state)
{
	struct outcome out = send_steadily((struct lane_settings){ 10, 15, 50, 0, 0, 1, 0 }, 30);
	assert_float_equal(out.delivered * PACKET_BYTES * 8 / out.last_us, 10, 0.02);
	assert_in_range(out.most_delay_us, 64000, 65000);
}

static void test_losses_have_their_share_and_their_length(void **state)
{
	for (int burst = 1; burst <= 5; burst += 4) {
		struct outcome out =
			send_steadily((struct lane_settings){ 10, 0, 50, 0, 3, burst, 0 }, 5);
		double lost = PACKET_COUNT - out.delivered;
		assert_float_equal(lost / PACKET_COUNT, 0.03, 0.005);
		assert_float_equal(lost / out.gaps, burst, 0.15 * burst);
	}
	struct lane_settings blackout = { 10, 0, 50, 0, 100, 4, 0 };
	assert_int_equal(send_steadily(blackout, 5).delivered, 0);
}

static void test_jitter_spans_its_range_and_keeps_order(void **state)
{
	struct outcome out = send_steadily((struct lane_settings){ 10, 15, 50, 20, 0, 1, 0 }, 5);
	assert_int_equal(out.overtaken + out.gaps, 0);
	assert_in_range(out.least_delay_us, 16000, 17000);
	assert_in_range(out.most_delay_us, 35000, 36000);
	assert_in_range(out.total_delay_us / out.delivered, 25000, 29000);
}

static void test_reordering_loses_nothing(void **state)
{
	struct outcome out = send_steadily((struct lane_settings){ 10, 15, 50, 0, 0, 1, 2 }, 5);
	assert_int_equal(out.delivered, PACKET_COUNT);
	assert_float_equal((double)out.overtaken / PACKET_COUNT, 0.02, 0.003);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_an_idle_link_adds_its_delay_and_the_time_to_send),
		cmocka_unit_test(test_a_flooded_link_keeps_its_rate_and_fills_its_queue),
		cmocka_unit_test(test_losses_have_their_share_and_their_length),
		cmocka_unit_test(test_jitter_spans_its_range_and_keeps_order),
		cmocka_unit_test(test_reordering_loses_nothing),
	};
	return cmocka_run_group_tests(tests, NULL, NULL);
}
