#include "protocol/wire/channel.h"

#include "tests/unit/test.h"
#include <fcntl.h>
#include <sys/socket.h>
#include <unistd.h>

#define BACKLOG (1 << 20)

static struct mws_channel *near, *far;

static int set_up(void **state)
{
	int ends[2];
	assert_int_equal(socketpair(AF_UNIX, SOCK_STREAM, 0, ends), 0);
	near = mws_channel_create(ends[0], BACKLOG);
	far = mws_channel_create(ends[1], BACKLOG);
	return 0;
}

static int tear_down(void **state)
{
	mws_channel_destroy(near);
	mws_channel_destroy(far);
	return 0;
}

static void send_data(uint32_t id, size_t size)
{
	static const uint8_t zeros[16000];
	mws_channel_send(near,
			 &(struct mws_msg){ .type = MWS_EXEC_DATA,
					    .exec_data = { id, 1, { zeros, size } } });
}

static void messages_arrive_whole_and_in_order(void **state)
{
	uint64_t send_seed = 3, receive_seed = 3;
	for (uint32_t sent = 0, received = 0; received < 2000;) {
		while (sent < 2000 && mws_channel_backlog(near) < BACKLOG / 2)
			send_data(sent++, random_between(&send_seed, 0, 16000));
		assert_true(mws_channel_flush(near) && mws_channel_read(far));
		for (struct mws_frame frame; mws_channel_next(far, &frame);) {
			struct mws_msg msg;
			struct mws_fault fault;
			assert_true(mws_msg_unpack(frame, &msg, &fault));
			assert_int_equal(msg.stream, MWS_STREAM_BULK_FIRST);
			assert_int_equal(msg.exec_data.exec_id, received++);
			assert_int_equal(msg.exec_data.data.size,
					 random_between(&receive_seed, 0, 16000));
		}
	}
}

static void a_descriptor_comes_with_its_message(void **state)
{
	int ends[2];
	assert_int_equal(pipe(ends), 0);
	mws_channel_send_fd(near, ends[1]);
	send_data(1, 0);
	assert_true(mws_channel_flush(near) && mws_channel_read(far));
	int fd = mws_channel_take_fd(far);
	assert_int_equal(fcntl(fd, F_GETFD), FD_CLOEXEC);
	char byte = 0;
	assert_int_equal(write(fd, "x", 1), 1);
	assert_int_equal(read(ends[0], &byte, 1), 1);
	assert_int_equal(byte, 'x');
	assert_int_equal(mws_channel_take_fd(far), -1);
	close(fd);
	close(ends[0]);
}

static void a_peer_that_never_reads_breaks_the_channel(void **state)
{
	for (int i = 0; i < 1000 && mws_channel_flush(near); i++)
		send_data(i, 16000);
	assert_false(mws_channel_flush(near));
	assert_in_range(mws_channel_backlog(near), BACKLOG, BACKLOG + MWS_MAX_MESSAGE_SIZE + 2);
}

static void an_oversized_message_is_refused_from_its_header(void **state)
{
	assert_int_equal(write(mws_channel_get_fd(near), "\0\0MWS1\0\1\0\0\xff\xff\xff\xff", 14),
			 14);
	struct mws_frame frame;
	struct mws_msg msg;
	struct mws_fault fault;
	assert_true(mws_channel_read(far));
	assert_true(mws_channel_next(far, &frame));
	assert_false(mws_msg_unpack(frame, &msg, &fault));
	assert_true(fault.fatal);
	assert_false(mws_channel_read(far));
}

int main(void)
{
#define TEST(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)
	const struct CMUnitTest tests[] = {
		TEST(messages_arrive_whole_and_in_order),
		TEST(a_descriptor_comes_with_its_message),
		TEST(a_peer_that_never_reads_breaks_the_channel),
		TEST(an_oversized_message_is_refused_from_its_header),
	};
	return cmocka_run_group_tests(tests, NULL, NULL);
}
