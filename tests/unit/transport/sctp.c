/* What we rely on in usrsctp that its manual does not promise. Packets are carried by hand. */
#include "protocol/transport/sctp.h"
#include "protocol/transport/packet.h"
#include "protocol/util/clock.h"
#include "tests/unit/test.h"
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>

enum {
	MAX_PACKETS = 8192,
	SMALL_SIZE = 100,
};

struct side {
	struct mws_sctp *sctp;
	size_t count, timeouts;
	struct {
		size_t size;
		uint8_t data[MWS_PACKET_MAX_SIZE];
	} packets[MAX_PACKETS];
};

struct sides {
	struct side client, server;
	struct mws_sctp *listener;
};

/* The stack's clock only runs forwards, so all tests share one. */
static int64_t now_us;

static void pass_time(int64_t duration_us)
{
	int64_t real_us = mws_now_us();
	now_us = (now_us > real_us ? now_us : real_us) + duration_us;
	mws_sctp_tick(now_us);
}

static void handle_output(void *data, struct mws_bytes packet, bool timeout)
{
	struct side *side = data;
	assert_in_range(side->count, 0, MAX_PACKETS - 1);
	assert_in_range(packet.size, 1, MWS_PACKET_HEADER_SIZE + MWS_PACKET_MAX_CHUNKS_SIZE);
	memcpy(side->packets[side->count].data, packet.data, packet.size);
	side->packets[side->count++].size = packet.size;
	side->timeouts += timeout;
}

static struct mws_bytes get_packet(const struct side *side, size_t index)
{
	return (struct mws_bytes){ side->packets[index].data, side->packets[index].size };
}

/* Carries all but the first few packets, and returns the messages that they complete. */
static size_t carry(struct side *from, struct side *to, size_t skipped)
{
	size_t messages = 0;
	for (size_t i = skipped; i < from->count; i++) {
		mws_sctp_input(to->sctp, get_packet(from, i));
		for (struct mws_sctp_message message; mws_sctp_receive(to->sctp, &message);)
			messages++;
	}
	from->count = 0;
	return messages;
}

static bool send_message(struct side *side, uint16_t stream, size_t size)
{
	static uint8_t data[16384];
	struct mws_sctp_message message = { .stream = stream, .data = data, .size = size };
	return mws_sctp_has_room(side->sctp, size) && mws_sctp_send(side->sctp, &message);
}

static int set_up(void **state)
{
	struct sides *sides = *state = calloc(1, sizeof(*sides));
	assert_non_null(sides);
	struct side *client = &sides->client, *server = &sides->server;
	sides->listener = mws_sctp_listen(handle_output, server);
	client->sctp = mws_sctp_connect(handle_output, client);
	for (int turn = 0; turn < 2; turn++) {
		server->sctp = mws_sctp_accept(sides->listener, 1234, get_packet(client, 0));
		client->count = 0;
		carry(server, client, 0);
	}
	assert_non_null(server->sctp);
	assert_int_equal(mws_sctp_get_state(client->sctp), MWS_SCTP_OPEN);
	mws_sctp_adopt(server->sctp);
	mws_sctp_set_output(server->sctp, handle_output, server);
	return 0;
}

static int tear_down(void **state)
{
	struct sides *sides = *state;
	mws_sctp_destroy(sides->client.sctp);
	mws_sctp_destroy(sides->server.sctp);
	mws_sctp_destroy(sides->listener);
	free(sides);
	return 0;
}

/* Whatever our layer reports as arrived, SCTP must keep, however far past a gap it is. */
static void test_all_that_has_room_leaves_at_once_and_is_kept(void **state)
{
	struct sides *sides = *state;
	assert_true(send_message(&sides->client, 0, SMALL_SIZE));
	size_t sent = 0;
	while (send_message(&sides->client, 1, 1100))
		sent++;
	assert_true(sent > 3000);
	assert_int_equal(sides->client.count, 1 + sent);
	assert_int_equal(carry(&sides->client, &sides->server, 1), sent);
}

static void test_timeout_sends_one_packet_and_the_window_reopens(void **state)
{
	struct sides *sides = *state;
	struct side *client = &sides->client;
	assert_true(send_message(client, 0, 16384));
	client->count = 0;
	/* usrsctp sends again only what has also grown old by the wall clock. */
	for (int64_t limit_us = mws_now_us() + 30 * MWS_SECOND; !client->timeouts;) {
		assert_true(mws_now_us() < limit_us);
		mws_poll_until(NULL, 0, mws_now_us() + 10 * MWS_MS);
		pass_time(MWS_SECOND);
	}
	assert_int_equal(client->timeouts, 1);
	for (int i = 0; i < 500; i++)
		assert_true(send_message(client, 1, 1100));
	assert_true(carry(client, &sides->server, 0) >= 500);
}

static void test_message_passes_one_that_is_half_there(void **state)
{
	struct sides *sides = *state;
	assert_true(send_message(&sides->client, 16, 16384));
	sides->client.count /= 2;
	assert_true(send_message(&sides->client, 2, SMALL_SIZE));
	assert_int_equal(carry(&sides->client, &sides->server, 0), 1);
}

static void test_deadline_covers_the_sack_and_then_ends(void **state)
{
	struct sides *sides = *state;
	struct side *client = &sides->client, *server = &sides->server;
	for (int i = 0; i < 3; i++) {
		pass_time(MWS_MS);
		assert_true(send_message(client, 0, SMALL_SIZE));
		assert_int_equal(carry(client, server, 0), 1);
		if (!server->count)
			pass_time(mws_sctp_get_deadline_us(server->sctp) - now_us);
		carry(server, client, 0);
		assert_int_equal(mws_sctp_get_deadline_us(client->sctp), MWS_NEVER);
		assert_int_equal(mws_sctp_get_deadline_us(server->sctp), MWS_NEVER);
	}
	pass_time(3600 * MWS_SECOND);
	assert_int_equal(client->count + server->count, 0);
}

static long count_other_threads_sleeps(void)
{
	struct rusage all, own;
	getrusage(RUSAGE_SELF, &all);
	getrusage(RUSAGE_THREAD, &own);
	return all.ru_nvcsw - own.ru_nvcsw;
}

/* A listener forks, which is safe only while usrsctp's thread sleeps. */
static void test_listening_never_wakes_the_thread(void **state)
{
	struct sides *sides = *state;
	struct side *client = &sides->client, *server = &sides->server;
	struct mws_sctp *caller = mws_sctp_connect(handle_output, client);
	assert_null(mws_sctp_accept(sides->listener, 5678, get_packet(client, 0)));
	mws_sctp_input(caller, get_packet(server, 0));
	mws_sctp_set_output(caller, NULL, NULL);
	long before = count_other_threads_sleeps();
	for (int i = 0; i < 50; i++) {
		assert_null(mws_sctp_accept(sides->listener, 1 + i, get_packet(client, 0)));
		pass_time(10 * MWS_MS);
		mws_poll_until(NULL, 0, mws_now_us() + MWS_MS);
	}
	struct mws_sctp *accepted = mws_sctp_accept(sides->listener, 5678, get_packet(client, 1));
	assert_non_null(accepted);
	mws_sctp_destroy(accepted);
	/* Earlier tests may have left it a little to do. */
	assert_in_range(count_other_threads_sleeps() - before, 0, 5);
	mws_sctp_destroy(caller);
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)

int main(void)
{
	const struct CMUnitTest tests[] = {
		TEST(test_all_that_has_room_leaves_at_once_and_is_kept),
		TEST(test_timeout_sends_one_packet_and_the_window_reopens),
		TEST(test_listening_never_wakes_the_thread),
		TEST(test_message_passes_one_that_is_half_there),
		TEST(test_deadline_covers_the_sack_and_then_ends),
	};
	return cmocka_run_group_tests(tests, NULL, NULL);
}
