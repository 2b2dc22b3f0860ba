#include "protocol/transport/medium.h"
#include "protocol/transport/packet.h"
#include "protocol/util/clock.h"
#include "tests/unit/test.h"
#include <unistd.h>

static void test_packets_come_whole_however_they_are_cut(void **state)
{
	int ends[2];
	assert_int_equal(socketpair(AF_UNIX, SOCK_STREAM, 0, ends), 0);
	struct mws_medium in = mws_medium_from_stream(ends[1]);
	static const char framed[] = "\0\20sixteen bytes...";
	struct mws_datagram datagram;
	for (size_t i = 0; i < sizeof(framed) - 1; i++) {
		assert_false(in.impl->receive(in.self, &datagram));
		assert_int_equal(in.impl->get_deadline_us(in.self), MWS_NEVER);
		assert_int_equal(write(ends[0], framed + i, 1), 1);
	}
	close(ends[0]);
	assert_true(in.impl->receive(in.self, &datagram));
	assert_int_equal(datagram.size, 16);
	assert_memory_equal(datagram.data, framed + 2, 16);
	assert_null(in.impl->get_end(in.self));
	assert_false(in.impl->receive(in.self, &datagram));
	assert_non_null(in.impl->get_end(in.self));
	in.impl->destroy(in.self);
}

static void test_a_stalled_stream_drops_only_whole_packets(void **state)
{
	enum {
		COUNT = 20000
	};
	int ends[2];
	assert_int_equal(socketpair(AF_UNIX, SOCK_STREAM, 0, ends), 0);
	struct mws_medium out = mws_medium_from_stream(ends[0]);
	struct mws_medium in = mws_medium_from_stream(ends[1]);
	uint8_t packet[MWS_PACKET_MAX_SIZE];
	uint64_t seed = 1;
	for (int i = 0; i < COUNT; i++) {
		random_fill(&seed, packet, sizeof(packet));
		out.impl->send(out.self, (struct mws_bytes){ packet, sizeof(packet) });
	}
	assert_int_not_equal(out.impl->get_deadline_us(out.self), MWS_NEVER);

	int count = 0;
	seed = 1;
	for (struct mws_datagram datagram; in.impl->receive(in.self, &datagram); count++) {
		random_fill(&seed, packet, sizeof(packet));
		assert_int_equal(datagram.size, sizeof(packet));
		assert_memory_equal(datagram.data, packet, sizeof(packet));
		out.impl->flush(out.self);
	}
	assert_in_range(count, 200, COUNT - 1);
	assert_null(in.impl->get_end(in.self));
	assert_int_equal(out.impl->get_deadline_us(out.self), MWS_NEVER);
	out.impl->destroy(out.self);
	in.impl->destroy(in.self);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_packets_come_whole_however_they_are_cut),
		cmocka_unit_test(test_a_stalled_stream_drops_only_whole_packets),
	};
	return cmocka_run_group_tests(tests, NULL, NULL);
}
