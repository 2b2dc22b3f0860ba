/* Seals, and the records of what has arrived: all that needs no socket. */
#include "protocol/transport/crc32c.h"
#include "protocol/transport/receipt.h"
#include "protocol/transport/streams.h"
#include "tests/unit/transport/pair.h"
#include <string.h>
#include <usrsctp.h>

enum {
	TEXT_SIZE = 40,
	EPOCH = 1 << MWS_SEAL_EPOCH_BITS,
};

struct record {
	uint8_t bytes[MWS_STREAMS_NUMBER_SIZE + TEXT_SIZE + MWS_SEAL_TAG_SIZE];
	size_t offset, size;
};

static void test_crc32c_matches_usrsctp(void **state)
{
	uint8_t data[1300];
	random_fill(&(uint64_t){ 1 }, data, sizeof(data));
	for (size_t size = 0; size < sizeof(data) - 8; size++)
		assert_int_equal(mws_crc32c(data + size % 8, size),
				 usrsctp_crc32c(data + size % 8, size));
}

static struct mws_seal *create_seal(void)
{
	return mws_seal_create(&(struct mws_secret){ { 1, 2, 3 } });
}

static struct record close_record(struct mws_seal *seal, uint64_t number)
{
	struct record record = { .bytes = "the text" };
	assert_true(mws_seal_close(seal, number, mws_text("header"), record.bytes, TEXT_SIZE));
	return record;
}

static bool opens(struct mws_seal *seal, uint64_t number, const char *header, struct record record)
{
	return mws_seal_open(seal, number, mws_text(header), record.bytes, TEXT_SIZE) &&
		strcmp((char *)record.bytes, "the text") == 0;
}

static void test_seal_covers_every_bit(void **state)
{
	struct mws_seal *sender = create_seal(), *receiver = create_seal();
	struct record record = close_record(sender, 7);
	assert_memory_not_equal(record.bytes, "the text", 8);
	for (size_t bit = 0; bit < 8 * (TEXT_SIZE + MWS_SEAL_TAG_SIZE); bit++) {
		struct record altered = record;
		altered.bytes[bit / 8] ^= 1 << bit % 8;
		assert_false(
			mws_seal_open(receiver, 7, mws_text("header"), altered.bytes, TEXT_SIZE));
	}
	assert_false(opens(receiver, 8, "header", record));
	assert_false(opens(receiver, 7, "Header", record));
	assert_true(opens(receiver, 7, "header", record));
	mws_seal_destroy(sender);
	mws_seal_destroy(receiver);
}

static void test_keys_ratchet(void **state)
{
	struct mws_seal *sender = create_seal(), *receiver = create_seal();
	struct record first = close_record(sender, EPOCH - 1);
	struct record second = close_record(sender, EPOCH);
	struct record third = close_record(sender, 2 * EPOCH);

	/* Forgeries that claim later epochs do not move the receiver on. */
	assert_false(opens(receiver, EPOCH, "header", first));
	assert_false(opens(receiver, 2 * EPOCH, "header", third));
	assert_true(opens(receiver, EPOCH, "header", second));
	assert_true(opens(receiver, EPOCH - 1, "header", first));
	assert_true(opens(receiver, 2 * EPOCH, "header", third));
	assert_false(opens(receiver, EPOCH - 1, "header", first));
	mws_seal_destroy(sender);
	mws_seal_destroy(receiver);
}

struct ends {
	struct mws_tls *tls[2];
	struct mws_streams *client, *server;
};

static struct ends shake_hands(const struct pair *pair)
{
	struct ends ends;
	for (int i = 0; i < 2; i++)
		ends.tls[i] = mws_tls_create(pair->context, i == 0, NULL, NULL);
	uint8_t flight[8192];
	size_t size = 0;
	for (int turn = 0; turn < 4; turn++) {
		struct mws_error error;
		assert_int_equal(mws_tls_advance(ends.tls[turn % 2],
						 (struct mws_bytes){ flight, size }, &error),
				 MWS_MIN(turn, MWS_TLS_DONE));
		size = mws_tls_take_output(ends.tls[turn % 2], flight, sizeof(flight));
	}
	assert_int_equal(size, 0); /* no tickets */
	ends.client = mws_streams_create(ends.tls[0], true);
	ends.server = mws_streams_create(ends.tls[1], false);
	return ends;
}

static void finish_ends(struct ends *ends)
{
	mws_streams_destroy(ends->client);
	mws_streams_destroy(ends->server);
	mws_tls_destroy(ends->tls[0]);
	mws_tls_destroy(ends->tls[1]);
}

static struct record seal_message(struct mws_streams *streams, uint16_t stream)
{
	struct record record = { .size = TEXT_SIZE };
	uint8_t *data = record.bytes + MWS_STREAMS_NUMBER_SIZE;
	assert_true(mws_streams_seal(streams, stream, &data, &record.size));
	record.offset = data - record.bytes;
	return record;
}

static enum mws_opening open_message(struct mws_streams *streams, uint16_t stream,
				     struct record record)
{
	uint8_t *data = record.bytes + record.offset;
	return mws_streams_open(streams, stream, &data, &record.size);
}

static void test_reliable_streams_take_only_the_next_message(void **state)
{
	struct ends ends = shake_hands(*state);
	struct record replayed = seal_message(ends.client, 0);
	assert_int_equal(open_message(ends.server, 0, replayed), MWS_OPENED);
	assert_int_equal(open_message(ends.server, 0, replayed), MWS_OPENING_BROKEN);

	seal_message(ends.client, 1); /* deleted on the way */
	assert_int_equal(open_message(ends.server, 1, seal_message(ends.client, 1)),
			 MWS_OPENING_BROKEN);

	struct record misplaced = seal_message(ends.client, 2);
	assert_int_equal(open_message(ends.server, 4, misplaced), MWS_OPENING_BROKEN);
	assert_int_equal(open_message(ends.client, 2, misplaced), MWS_OPENING_BROKEN);
	assert_int_equal(open_message(ends.server, 2, misplaced), MWS_OPENED);

	misplaced.size = MWS_SEAL_TAG_SIZE - 1;
	assert_int_equal(open_message(ends.server, 5, misplaced), MWS_OPENING_BROKEN);
	finish_ends(&ends);
}

static void test_video_takes_any_message_once(void **state)
{
	struct ends ends = shake_hands(*state);
	struct record first = seal_message(ends.server, MWS_STREAM_VIDEO);
	seal_message(ends.server, MWS_STREAM_VIDEO);
	struct record third = seal_message(ends.server, MWS_STREAM_VIDEO);
	assert_int_equal(open_message(ends.client, MWS_STREAM_VIDEO, third), MWS_OPENED);
	assert_int_equal(open_message(ends.client, MWS_STREAM_VIDEO, first), MWS_OPENED);
	assert_int_equal(open_message(ends.client, MWS_STREAM_VIDEO, third), MWS_OPENING_STALE);
	first.bytes[MWS_STREAMS_NUMBER_SIZE - 1] = 1;
	assert_int_equal(open_message(ends.client, MWS_STREAM_VIDEO, first), MWS_OPENING_BROKEN);
	finish_ends(&ends);
}

static void test_replay_window(void **state)
{
	struct mws_replay replay = { 0 };
	mws_replay_add(&replay, 5);
	mws_replay_add(&replay, MWS_REPLAY_WINDOW + 4);
	assert_false(mws_replay_is_fresh(&replay, 4));
	assert_false(mws_replay_is_fresh(&replay, 5));
	assert_true(mws_replay_is_fresh(&replay, 6));
	mws_replay_add(&replay, MWS_REPLAY_WINDOW + 6);
	assert_true(mws_replay_is_fresh(&replay, MWS_REPLAY_WINDOW + 5));

	assert_int_equal(mws_number_expand(2, UINT32_MAX), (UINT64_C(1) << 32) + 2);
	assert_int_equal(mws_number_expand(UINT32_MAX, (UINT64_C(1) << 32) + 2), UINT32_MAX);
	assert_int_equal(mws_number_expand(UINT32_MAX, 0), UINT32_MAX);
}

static void test_receipts_say_what_arrived(void **state)
{
	for (uint64_t round = 0, seed = 0; round < 200; round++) {
		struct mws_arrivals arrivals = { 0 };
		uint64_t base = round << 28, count = random_between(&seed, 1, 60);
		uint64_t arrived = random_next(&seed) | UINT64_C(1) << (count - 1);
		for (uint64_t i = 0; i < count; i++)
			if (arrived >> i & 1)
				mws_arrivals_add(&arrivals, base + i, true, 1000);

		struct mws_receipt sent, got;
		uint8_t space[256];
		struct mws_writer writer = { .data = space, .capacity = sizeof(space) };
		mws_arrivals_report(&arrivals, 1160, &sent);
		mws_receipt_write(&sent, &writer);
		struct mws_reader reader = { .rest = mws_written(&writer) };
		assert_true(mws_receipt_read(&got, &reader, base + count));
		assert_int_equal(writer.size % 4 + reader.rest.size, 0);
		assert_int_equal(got.arrived_us, 1000);
		assert_int_equal(got.delay_us, 160);
		for (uint64_t i = 0; i < 64; i++)
			assert_int_equal(mws_receipt_covers(&got, base + i),
					 i < count && arrived >> i & 1);
	}
}

static void test_receipts_that_reach_below_zero_are_refused(void **state)
{
	const uint8_t bytes[] = { 0, 0, 0, 5, 0, 0, 0, 0, 0, 0, 0, 0, 1, 7, 0, 0 };
	struct mws_receipt receipt;
	struct mws_reader reader = { .rest = { bytes, sizeof(bytes) } };
	assert_false(mws_receipt_read(&receipt, &reader, 6));
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_crc32c_matches_usrsctp),
		cmocka_unit_test(test_seal_covers_every_bit),
		cmocka_unit_test(test_keys_ratchet),
		cmocka_unit_test(test_reliable_streams_take_only_the_next_message),
		cmocka_unit_test(test_video_takes_any_message_once),
		cmocka_unit_test(test_replay_window),
		cmocka_unit_test(test_receipts_say_what_arrived),
		cmocka_unit_test(test_receipts_that_reach_below_zero_are_refused),
	};
	return cmocka_run_group_tests(tests, pair_set_up, pair_tear_down);
}
