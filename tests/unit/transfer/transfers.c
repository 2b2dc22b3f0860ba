/* Two ends, joined by queues: "owner" holds the data, and "paster" fetches it. */
#include "protocol/transfer/transfers.h"

#include "protocol/transfer/types.h"
#include "protocol/wire/channel.h"
#include "tests/unit/test.h"
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

static struct end {
	struct mws_transfers *transfers;
	struct mws_channel *channel;
} owner, paster;

/* Where the owning program writes, for the latest request. */
static int provided = -1;

static void handle_send(void *data, const struct mws_msg *msg)
{
	mws_channel_send(((struct end *)data)->channel, msg);
}

static void handle_provide(void *data, uint32_t offer_id, const char *type, int fd)
{
	assert_string_equal(type, "text/plain");
	provided = offer_id == 1 ? dup(fd) : -1;
	if (provided >= 0)
		fcntl(provided, F_SETFL, O_NONBLOCK);
}

static int set_up(void **state)
{
	static const struct mws_transfers_listener listener = { handle_send, handle_provide };
	int ends[2];
	assert_int_equal(socketpair(AF_UNIX, SOCK_STREAM, 0, ends), 0);
	owner = (struct end){ mws_transfers_create(&listener, &owner),
			      mws_channel_create(ends[0], 2 * MWS_TRANSFER_CREDIT_SIZE) };
	paster = (struct end){ mws_transfers_create(&listener, &paster),
			       mws_channel_create(ends[1], 2 * MWS_TRANSFER_CREDIT_SIZE) };
	return 0;
}

static int tear_down(void **state)
{
	mws_transfers_destroy(owner.transfers);
	mws_transfers_destroy(paster.transfers);
	mws_channel_destroy(owner.channel);
	mws_channel_destroy(paster.channel);
	return 0;
}

static void run_end(struct end *end)
{
	assert_true(mws_channel_read(end->channel));
	for (struct mws_frame frame; mws_channel_next(end->channel, &frame);) {
		struct mws_msg msg;
		struct mws_fault fault;
		assert_true(mws_msg_unpack(frame, &msg, &fault));
		assert_true(mws_transfers_handle(end->transfers, &msg, &fault));
	}
	mws_transfers_dispatch(end->transfers);
	assert_true(mws_channel_flush(end->channel));
}

static void turn(void)
{
	run_end(&paster);
	run_end(&owner);
}

/* Returns where the pasting program reads. */
static int paste(uint32_t offer_id)
{
	int ends[2];
	assert_int_equal(pipe2(ends, O_NONBLOCK), 0);
	mws_transfers_fetch(paster.transfers, offer_id, "text/plain", ends[1]);
	turn();
	return ends[0];
}

static void data_arrives_whole_at_any_pace(void **state)
{
	static uint8_t sent[3 * MWS_TRANSFER_CREDIT_SIZE + 1], received[sizeof(sent) + 1];
	uint64_t seed = 1;
	random_fill(&seed, sent, sizeof(sent));
	int reader = paste(1);
	size_t in = 0, out = 0;
	for (ssize_t size = -1; size != 0; turn()) {
		size_t wanted = random_between(&seed, 1, 100000);
		if (in < sizeof(sent) &&
		    (size = write(provided, sent + in, MWS_MIN(wanted, sizeof(sent) - in))) > 0 &&
		    (in += size) == sizeof(sent))
			close(provided);
		size = read(reader, received + out,
			    MWS_MIN(wanted / 3 + 1, sizeof(received) - out));
		out += MWS_MAX(size, 0);
	}
	assert_int_equal(out, sizeof(sent));
	assert_memory_equal(sent, received, sizeof(sent));
	close(reader);
}

static void an_endless_owner_stops_at_the_credit_and_ends_with_the_reader(void **state)
{
	static const uint8_t block[65536];
	int reader = paste(1);
	size_t total = 0;
	for (int i = 0; i < 1000; i++, turn()) {
		ssize_t size = write(provided, block, sizeof(block));
		total += MWS_MAX(size, 0);
	}
	assert_in_range(total, MWS_TRANSFER_CREDIT_SIZE,
			MWS_TRANSFER_CREDIT_SIZE + 4 * sizeof(block));
	close(reader);
	turn();
	assert_int_equal(write(provided, block, 1), -1);
	assert_int_equal(errno, EPIPE);
	close(provided);
}

static void owners_that_hang_make_way_for_a_new_paste(void **state)
{
	int first = paste(1);
	for (int i = 0; i < MWS_MAX_TRANSFERS - 1; i++)
		paste(1);
	char text[8];
	assert_int_equal(read(first, text, sizeof(text)), -1);
	int last = paste(1);
	assert_int_equal(read(first, text, sizeof(text)), 0);
	assert_int_equal(write(provided, "fresh", 5), 5);
	turn();
	turn();
	assert_int_equal(read(last, text, sizeof(text)), 5);
}

static void an_offer_that_is_gone_reads_as_empty(void **state)
{
	int reader = paste(2);
	turn();
	char byte;
	assert_int_equal(read(reader, &byte, 1), 0);
}

static void data_beyond_the_credit_is_fatal(void **state)
{
	static const uint8_t block[16000];
	paste(1);
	struct mws_msg msg = { .type = MWS_TRANSFER_DATA,
			       .transfer_data = { 1, { block, sizeof(block) } } };
	struct mws_fault fault = { 0 };
	for (size_t i = 0; i < MWS_TRANSFER_CREDIT_SIZE / sizeof(block); i++)
		assert_true(mws_transfers_handle(paster.transfers, &msg, &fault));
	assert_false(mws_transfers_handle(paster.transfers, &msg, &fault));
	assert_true(fault.fatal);
}

static void types_that_cannot_travel_are_left_out(void **state)
{
	struct mws_types types = { 0 };
	char long_type[300] = "";
	memset(long_type, 'a', 256);
	mws_types_add(&types, long_type);
	mws_types_add(&types, "");
	mws_types_add(&types, "bad\xff");
	mws_types_add(&types, "image/png");
	assert_true(mws_bytes_equal(mws_types_get(&types), mws_text("\x01\x09image/png")));
	for (int i = 0; i < 300; i++)
		mws_types_add(&types, long_type + 1);
	assert_in_range(mws_types_get(&types).size, MWS_MAX_TYPES_SIZE - 256, MWS_MAX_TYPES_SIZE);
	assert_true(mws_types_contain(mws_types_get(&types), long_type + 1));
}

int main(void)
{
	signal(SIGPIPE, SIG_IGN);
#define TEST(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)
	const struct CMUnitTest tests[] = {
		TEST(data_arrives_whole_at_any_pace),
		TEST(an_endless_owner_stops_at_the_credit_and_ends_with_the_reader),
		TEST(owners_that_hang_make_way_for_a_new_paste),
		TEST(an_offer_that_is_gone_reads_as_empty),
		TEST(data_beyond_the_credit_is_fatal),
		TEST(types_that_cannot_travel_are_left_out),
	};
	return cmocka_run_group_tests(tests, NULL, NULL);
}
