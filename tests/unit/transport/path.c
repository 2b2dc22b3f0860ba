/* Repeats, repairs and lying peers, with packets carried by hand in simulated time. */
#include "protocol/transport/path.h"
#include "protocol/util/macros.h"
#include "tests/unit/test.h"
#include <stdlib.h>
#include <string.h>

enum {
	MAX_DATAGRAMS = 64,
};

struct side {
	struct mws_flight *flight;
	struct mws_path *path;
	size_t count;
	struct datagram {
		size_t size;
		uint8_t data[MWS_PACKET_MAX_SIZE];
	} sent[MAX_DATAGRAMS];
};

struct sides {
	struct side sender, receiver;
	int64_t now_us;
	uint32_t tsn;
};

static void handle_output(void *data, struct mws_bytes datagram)
{
	struct side *side = data;
	assert_in_range(side->count, 0, MAX_DATAGRAMS - 1);
	side->sent[side->count].size = datagram.size;
	memcpy(side->sent[side->count++].data, datagram.data, datagram.size);
}

static void init_side(struct side *side, uint8_t own, uint8_t other)
{
	side->flight = mws_flight_create(own);
	side->path =
		mws_path_create(&(struct mws_secret){ { own } }, &(struct mws_secret){ { other } },
				side->flight, handle_output, side);
}

static int set_up(void **state)
{
	struct sides *sides = *state = calloc(1, sizeof(*sides));
	assert_non_null(sides);
	init_side(&sides->sender, 1, 2);
	init_side(&sides->receiver, 2, 1);
	sides->now_us = MWS_SECOND;
	return 0;
}

static int tear_down(void **state)
{
	struct sides *sides = *state;
	mws_path_destroy(sides->sender.path);
	mws_path_destroy(sides->receiver.path);
	mws_flight_destroy(sides->sender.flight);
	mws_flight_destroy(sides->receiver.flight);
	free(sides);
	return 0;
}

static void send_data(struct sides *sides, uint32_t tsn, bool timeout, bool urgent)
{
	uint8_t packet[MWS_PACKET_HEADER_SIZE + 100] = { [MWS_PACKET_HEADER_SIZE + 3] = 100,
							 [MWS_PACKET_HEADER_SIZE + 7] = tsn };
	mws_path_send(sides->sender.path, (struct mws_bytes){ packet, sizeof(packet) }, timeout,
		      (struct mws_handling){ urgent, MWS_NEVER }, sides->now_us);
	mws_path_flush(sides->sender.path, sides->now_us);
}

static void pass_time(struct sides *sides, int64_t duration_us)
{
	sides->now_us += duration_us;
	mws_path_flush(sides->sender.path, sides->now_us);
	mws_path_flush(sides->receiver.path, sides->now_us);
}

/* Carries all but the first few datagrams, and returns how many of them opened. */
static size_t carry(struct sides *sides, struct side *from, struct side *to, size_t lost)
{
	size_t opened = 0;
	for (struct datagram *d = from->sent + lost; d < from->sent + from->count; d++) {
		struct mws_bytes packet;
		assert_true(mws_packet_check(d->data, d->size));
		opened += mws_path_open(to->path, d->data, d->size, sides->now_us, &packet) ==
			MWS_PATH_OPENED;
	}
	from->count = 0;
	return opened;
}

static void finish_round_trip(struct sides *sides, int64_t rtt_us, size_t lost)
{
	sides->now_us += rtt_us;
	assert_int_equal(carry(sides, &sides->sender, &sides->receiver, lost), 1);
	sides->now_us += MWS_RECEIPT_MAX_DELAY_US;
	mws_path_flush(sides->receiver.path, sides->now_us);
	assert_int_equal(carry(sides, &sides->receiver, &sides->sender, 0), 1);
}

static size_t count_copies(struct sides *sides, bool urgent)
{
	send_data(sides, ++sides->tsn, false, urgent);
	pass_time(sides, 3 * MWS_MS);
	return sides->sender.count;
}

static void test_urgent_packets_are_repeated_on_a_long_path(void **state)
{
	struct sides *sides = *state;
	assert_int_equal(count_copies(sides, false), 1);
	finish_round_trip(sides, 30 * MWS_MS, 0);
	for (size_t lost = 0; lost < 2; lost++) {
		assert_int_equal(count_copies(sides, true), 2);
		finish_round_trip(sides, 30 * MWS_MS, lost);
		assert_int_equal(mws_path_get_deadline_us(sides->sender.path), MWS_NEVER);
	}
	assert_int_equal(count_copies(sides, false), 1);
}

static void test_short_path_must_first_lose_a_packet(void **state)
{
	struct sides *sides = *state;
	assert_int_equal(count_copies(sides, true), 1);
	finish_round_trip(sides, 0, 0);
	assert_int_equal(count_copies(sides, true), 1);
	send_data(sides, ++sides->tsn, false, false);
	finish_round_trip(sides, 0, 1);
	/* The repair, and its repeat */
	pass_time(sides, 0);
	pass_time(sides, 3 * MWS_MS);
	assert_int_equal(sides->sender.count, 2);
}

static void test_last_packet_is_repaired_without_a_timeout(void **state)
{
	struct sides *sides = *state;
	for (int i = 0; i < 20; i++) {
		send_data(sides, ++sides->tsn, false, false);
		finish_round_trip(sides, 30 * MWS_MS, 0);
	}
	send_data(sides, ++sides->tsn, false, false);
	pass_time(sides, 35 * MWS_MS);
	assert_int_equal(sides->sender.count, 1);
	pass_time(sides, 5 * MWS_MS);
	assert_int_equal(sides->sender.count, 2);
}

static void test_only_sctps_timer_may_retransmit(void **state)
{
	struct sides *sides = *state;
	send_data(sides, 1, false, false);
	send_data(sides, 1, false, false);
	assert_int_equal(sides->sender.count, 1);
	send_data(sides, 1, true, false);
	assert_int_equal(sides->sender.count, 2);
}

/* Carries what fits in mtu, and returns the largest datagram that did. */
static size_t carry_narrowly(struct sides *sides, struct side *from, struct side *to, size_t mtu)
{
	static struct mws_pieces pieces;
	size_t largest = 0;
	for (struct datagram *d = from->sent; d < from->sent + from->count; d++) {
		if (d->size > mtu)
			continue;
		largest = MWS_MAX(largest, d->size);
		struct datagram whole = *d;
		struct mws_bytes packet = { d->data, d->size };
		if (d->data[MWS_PACKET_HEADER_SIZE] == MWS_CHUNK_PIECE)
			whole.size = mws_pieces_join(&pieces, packet, whole.data);
		if (mws_packet_check(whole.data, whole.size))
			assert_int_equal(mws_path_open(to->path, whole.data, whole.size,
						       sides->now_us, &packet),
					 MWS_PATH_OPENED);
	}
	from->count = 0;
	return largest;
}

/* Sends full packets, each once the last is answered. Returns the last one's largest datagram. */
static size_t send_full_packets(struct sides *sides, size_t mtu, int count)
{
	static const uint8_t chunk[MWS_PACKET_MAX_CHUNKS_SIZE];
	struct mws_flight *flight = sides->sender.flight;
	size_t largest = 0;
	for (int i = 0; i < count; i++) {
		mws_flight_add(flight, (struct mws_bytes){ chunk, sizeof(chunk) }, false,
			       MWS_NEVER);
		int64_t deadline_us = sides->now_us + MWS_SECOND / 2;
		for (largest = 0; mws_flight_get_deadline_us(flight) != MWS_NEVER;) {
			assert_true(sides->now_us < deadline_us);
			pass_time(sides, 5 * MWS_MS);
			size_t size = carry_narrowly(sides, &sides->sender, &sides->receiver, mtu);
			largest = MWS_MAX(largest, size);
			carry_narrowly(sides, &sides->receiver, &sides->sender, mtu);
		}
	}
	return largest;
}

static void test_datagrams_follow_the_paths_width(void **state)
{
	struct sides *sides = *state;
	assert_int_equal(send_full_packets(sides, 1472, 5), MWS_PACKET_MAX_SIZE);
	assert_int_equal(send_full_packets(sides, 1231, 5), MWS_HALF_PACKET_SIZE);
	assert_int_equal(send_full_packets(sides, 548, 500), MWS_THIRD_PACKET_SIZE);
	sides->now_us += 30 * MWS_SECOND;
	assert_int_equal(send_full_packets(sides, 1472, 5), MWS_PACKET_MAX_SIZE);
}

static void test_an_outage_is_not_taken_for_a_narrow_path(void **state)
{
	struct sides *sides = *state;
	static const uint8_t chunk[1000];
	mws_flight_add(sides->sender.flight, (struct mws_bytes){ chunk, sizeof(chunk) }, false,
		       MWS_NEVER);
	for (int i = 0; i < 1000; i++) {
		pass_time(sides, 10 * MWS_MS);
		sides->sender.count = 0;
	}
	assert_int_equal(send_full_packets(sides, 1472, 4), MWS_PACKET_MAX_SIZE);
}

static void test_packets_cross_into_new_epochs(void **state)
{
	struct sides *sides = *state;
	for (uint64_t epoch = 1; epoch <= 2; epoch++) {
		while (mws_flight_peek_number(sides->sender.flight) + 5 < epoch
			       << MWS_SEAL_EPOCH_BITS)
			mws_flight_take_number(sides->sender.flight);
		assert_int_equal(send_full_packets(sides, 1472, 10), MWS_PACKET_MAX_SIZE);
	}
	assert_int_equal(mws_flight_get_stats(sides->sender.flight).lost_packets, 0);
}

/* Offers the flight all that it takes at this moment, and returns how many packets left. */
static size_t send_all(struct mws_flight *flight, bool urgent, int64_t now_us)
{
	static const uint8_t chunk[MWS_PACKET_MAX_CHUNKS_SIZE];
	for (size_t count = 0;; count++) {
		if (mws_flight_has_room(flight, urgent))
			mws_flight_add(flight, (struct mws_bytes){ chunk, sizeof(chunk) }, urgent,
				       MWS_NEVER);
		if (!mws_flight_next(flight, now_us))
			return count;
	}
}

static void test_silent_peer_gets_a_trickle(void **state)
{
	struct sides *sides = *state;
	size_t count = 0;
	for (int ms = 0; ms < 10000; ms++)
		count += send_all(sides->sender.flight, ms % 2, sides->now_us + ms * MWS_MS);
	assert_in_range(count, 40, 120);
}

static void test_receipt_for_the_future_is_a_lie(void **state)
{
	struct sides *sides = *state;
	size_t count = send_all(sides->sender.flight, false, sides->now_us);
	struct mws_receipt receipt = { .range_count = 1, .ranges = { { 0, count } } };
	assert_false(mws_flight_settle(sides->sender.flight, &receipt, sides->now_us));
}

static void test_peer_that_hides_its_losses_is_caught(void **state)
{
	struct sides *sides = *state;
	struct mws_flight *flight = sides->sender.flight;
	struct mws_receipt receipt = { .range_count = 1 };
	do {
		send_all(flight, false, sides->now_us += 10 * MWS_MS);
		receipt.ranges[0].last = mws_flight_peek_number(flight) - 1;
		assert_in_range(receipt.ranges[0].last, 0, 1000);
	} while (mws_flight_settle(flight, &receipt, sides->now_us));
}

/* It takes 100 packets a second, and says whatever it likes of their times. */
static void test_absurd_times_earn_no_flood(void **state)
{
	for (uint64_t round = 0, seed = 0; round < 6; round++) {
		struct mws_flight *flight = mws_flight_create(round);
		size_t count = 0;
		for (int64_t now_us = MWS_SECOND; now_us < 21 * MWS_SECOND; now_us += 10 * MWS_MS) {
			count += send_all(flight, false, now_us);
			uint64_t last = mws_flight_peek_number(flight) - 1;
			uint64_t lie = round % 3 == 0 ? 0
				: round % 3 == 1      ? (uint64_t)now_us / 100
						      : random_next(&seed);
			struct mws_receipt receipt = { .arrived_us = lie,
						       .delay_us = round < 3 ? 0 : lie % MWS_SECOND,
						       .earliest = last,
						       .range_count = 1,
						       .ranges = { { last, last } } };
			assert_true(mws_flight_settle(flight, &receipt, now_us + MWS_MS));
		}
		assert_in_range(count, 1, 3 * 20 * 100);
		mws_flight_destroy(flight);
	}
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)

int main(void)
{
	const struct CMUnitTest tests[] = {
		TEST(test_urgent_packets_are_repeated_on_a_long_path),
		TEST(test_short_path_must_first_lose_a_packet),
		TEST(test_last_packet_is_repaired_without_a_timeout),
		TEST(test_only_sctps_timer_may_retransmit),
		TEST(test_datagrams_follow_the_paths_width),
		TEST(test_an_outage_is_not_taken_for_a_narrow_path),
		TEST(test_packets_cross_into_new_epochs),
		TEST(test_silent_peer_gets_a_trickle),
		TEST(test_receipt_for_the_future_is_a_lie),
		TEST(test_peer_that_hides_its_losses_is_caught),
		cmocka_unit_test(test_absurd_times_earn_no_flood),
	};
	return cmocka_run_group_tests(tests, NULL, NULL);
}
