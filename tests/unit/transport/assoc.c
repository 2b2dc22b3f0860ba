/* Whole associations, over real sockets. */
#include "protocol/transport/packet.h"
#include "tests/unit/transport/pair.h"
#include <openssl/x509.h>
#include <string.h>
#include <unistd.h>

enum {
	BULK = MWS_STREAM_BULK_FIRST,
	CHUNK_ABORT = 6,
};

static bool is_sealed(const struct packet *packet)
{
	return packet->data[MWS_PACKET_HEADER_SIZE] == MWS_CHUNK_SEALED;
}

static void assert_intact(const struct end *end)
{
	assert_false(end->ended);
	assert_int_equal(end->corrupt, 0);
	assert_int_equal(end->out_of_order, 0);
}

/* But for video, which may rightly be dropped behind all this. */
static void exchange_on_every_stream(struct pair *pair)
{
	for (int stream = 0; stream < MWS_STREAM_COUNT; stream++) {
		size_t size = stream % 16 == 0 ? MWS_MAX_MESSAGE_SIZE : 4 + 7 * stream;
		for (uint32_t serial = 0; serial < 2 && stream != MWS_STREAM_VIDEO; serial++) {
			end_send(&pair->client, stream, serial, size);
			end_send(&pair->server, stream, serial, size);
		}
	}
	size_t count = 2 * (MWS_STREAM_COUNT - 1);
	RUN_UNTIL(pair, pair->client.count == count && pair->server.count == count);
	assert_intact(&pair->client);
	assert_intact(&pair->server);
}

static void test_ends_agree_and_every_stream_works(void **state)
{
	struct pair *pair = *state;
	pair_open(pair);
	struct mws_assoc *client = pair->client.assoc, *server = pair->server.assoc;
	assert_true(mws_bytes_equal(mws_assoc_get_binding(client), mws_assoc_get_binding(server)));
	assert_memory_not_equal(mws_assoc_get_binding(client).data,
				(uint8_t[MWS_BINDING_SIZE]){ 0 }, MWS_BINDING_SIZE);
	assert_false(X509_cmp(mws_assoc_get_peer_certificate(client),
			      pair->server.identity.certificate));
	assert_false(X509_cmp(mws_assoc_get_peer_certificate(server),
			      pair->client.identity.certificate));
	exchange_on_every_stream(pair);
	assert_int_equal(pair->largest_packet, MWS_PACKET_MAX_SIZE);
}

/* With no meddler between them, batches from GSO reach GRO whole. */
static void test_ipv6_direct(void **state)
{
	struct pair *pair = *state;
	pair_listen(pair, "::1");
	pair_connect(pair, mws_acceptor_get_address(pair->acceptor));
	RUN_UNTIL(pair, pair->server.secured);
	exchange_on_every_stream(pair);
}

static bool count_full_packets(struct pair *pair, struct packet *packet)
{
	pair->meddled += packet->size == MWS_PACKET_MAX_SIZE;
	return true;
}

static void test_largest_video_message_fills_one_packet(void **state)
{
	struct pair *pair = *state;
	pair_open(pair);
	pair->meddle = count_full_packets;
	end_send(&pair->server, MWS_STREAM_VIDEO, 0, MWS_MAX_VIDEO_MESSAGE_SIZE);
	RUN_UNTIL(pair, pair->meddled);
	RUN_UNTIL(pair, pair->client.count);
	assert_int_equal(pair->client.last_size, MWS_MAX_VIDEO_MESSAGE_SIZE);
}

static bool lose_one_in_twenty(struct pair *pair, struct packet *packet)
{
	return random_next(&pair->seed) % 20;
}

static void test_loss_is_repaired(void **state)
{
	struct pair *pair = *state;
	pair_open(pair);
	pair->meddle = lose_one_in_twenty;
	for (uint32_t serial = 0; serial < 100; serial++) {
		end_send(&pair->server, BULK, serial, MWS_MAX_MESSAGE_SIZE);
		end_send(&pair->client, MWS_STREAM_INPUT, serial, 40);
	}
	RUN_UNTIL(pair, pair->client.count == 100 && pair->server.count == 100);
	assert_intact(&pair->client);
	assert_intact(&pair->server);
	assert_true(mws_assoc_get_stats(pair->server.assoc).lost_packets > 30);
	assert_true(mws_assoc_get_stats(pair->client.assoc).lost_packets > 30);
}

/* Drops the handshake's packet whose turn is pair->seed. */
static bool lose_one(struct pair *pair, struct packet *packet)
{
	return pair->packets != pair->seed;
}

static void test_handshake_survives_any_one_loss(void **state)
{
	for (uint64_t turn = 1; turn <= 10; turn++) {
		pair_tear_down(state);
		pair_set_up(state);
		struct pair *pair = *state;
		pair->meddle = lose_one;
		pair->seed = turn;
		pair_open(pair);
		end_send(&pair->client, 0, 0, 100);
		RUN_UNTIL(pair, pair->server.count);
	}
}

static bool lose_video(struct pair *pair, struct packet *packet)
{
	return packet->size != MWS_PACKET_MAX_SIZE &&
		packet->data[MWS_PACKET_HEADER_SIZE] != MWS_CHUNK_PIECE;
}

/* SCTP must abandon it and move its peer on, or the close would wait for ever. */
static void test_video_is_given_up(void **state)
{
	struct pair *pair = *state;
	pair_open(pair);
	pair->meddle = lose_video;
	end_send(&pair->server, MWS_STREAM_VIDEO, 0, MWS_MAX_VIDEO_MESSAGE_SIZE);
	end_send(&pair->server, MWS_STREAM_VIDEO, 1, 1000);
	RUN_UNTIL(pair, pair->client.count);
	assert_int_equal(pair->client.last_serial, 1);
	mws_assoc_close(pair->server.assoc);
	RUN_UNTIL(pair, pair->client.ended && pair->server.ended);
	assert_int_equal(pair->client.how, MWS_ASSOC_CLOSED);
	assert_int_equal(pair->client.count, 1);
}

static bool lose_large(struct pair *pair, struct packet *packet)
{
	return packet->size <= pair->seed;
}

static void test_narrow_path_from_the_start(void **state)
{
	struct pair *pair = *state;
	pair->meddle = lose_large;
	pair->seed = 576 - 28;
	pair_open(pair);
	exchange_on_every_stream(pair);
}

/* Before each packet come an altered copy, a plain ABORT with the right tag, and an old packet. */
static bool attack(struct pair *pair, struct packet *packet)
{
	assert_true(is_sealed(packet));
	struct packet altered = *packet;
	altered.data[random_between(&pair->seed, MWS_PACKET_HEADER_SIZE, packet->size - 1)] ^= 1;
	mws_packet_set_checksum(altered.data, altered.size);
	pair_inject(pair, &altered);

	struct packet abort = *packet;
	memcpy(abort.data + MWS_PACKET_HEADER_SIZE, (uint8_t[]){ CHUNK_ABORT, 0, 0, 4 }, 4);
	abort.size = MWS_PACKET_HEADER_SIZE + 4;
	mws_packet_set_checksum(abort.data, abort.size);
	pair_inject(pair, &abort);

	pair_inject(pair, &pair->kept);
	pair->kept = *packet;
	return true;
}

static bool await_sealing(struct pair *pair, struct packet *packet)
{
	if (!packet->to_server && is_sealed(packet))
		pair->meddle = attack;
	return true;
}

static void test_altered_replayed_and_forged_packets_change_nothing(void **state)
{
	struct pair *pair = *state;
	pair->meddle = await_sealing;
	pair_open(pair);
	RUN_UNTIL(pair, pair->meddle == attack);
	for (uint32_t serial = 0; serial < 50; serial++) {
		end_send(&pair->client, MWS_STREAM_INPUT, serial, 40);
		end_send(&pair->server, MWS_STREAM_VIDEO, serial, 1000);
		RUN_UNTIL(pair, pair->server.count > serial && pair->client.count > serial);
	}
	assert_int_equal(pair->client.count + pair->server.count, 100);
	assert_intact(&pair->client);
	assert_intact(&pair->server);
	struct mws_assoc_stats client = mws_assoc_get_stats(pair->client.assoc);
	assert_true(mws_assoc_get_stats(pair->server.assoc).received_packets <=
		    client.sent_packets);
}

static void test_oversized_message_stays_oversized(void **state)
{
	struct pair *pair = *state;
	pair_open(pair);
	end_send(&pair->client, 0, 0, 20000);
	RUN_UNTIL(pair, pair->server.count == 1);
	assert_int_equal(pair->server.last_size, 20000);
	end_send(&pair->client, 0, 1, 1 << 20);
	RUN_UNTIL(pair, pair->server.count == 2);
	assert_int_equal(pair->server.last_size, MWS_MAX_MESSAGE_SIZE + 1);
	end_send(&pair->client, 0, 2, 100);
	RUN_UNTIL(pair, pair->server.count == 3);
	assert_int_equal(pair->server.last_serial, 2);
}

static void test_urgent_message_overtakes_a_large_one_under_way(void **state)
{
	struct pair *pair = *state;
	pair_open(pair);
	mws_assoc_limit_rate(pair->server.assoc, 100000, 0);
	pair->meddle = count_full_packets;
	end_send(&pair->server, BULK, 0, MWS_MAX_MESSAGE_SIZE);
	RUN_UNTIL(pair, pair->meddled);
	end_send(&pair->server, MWS_STREAM_CONTROL, 0, 100);
	RUN_UNTIL(pair, pair->client.count == 2);
	assert_int_equal(pair->client.last_stream, BULK);
}

static void test_close_delivers_the_backlog(void **state)
{
	struct pair *pair = *state;
	pair_open(pair);
	for (uint32_t serial = 0; serial < 200; serial++)
		end_send(&pair->server, BULK, serial, MWS_MAX_MESSAGE_SIZE);
	mws_assoc_close(pair->server.assoc);
	RUN_UNTIL(pair, pair->client.ended && pair->server.ended);
	assert_int_equal(pair->client.count, 200);
	assert_int_equal(pair->client.how, MWS_ASSOC_CLOSED);
	assert_int_equal(pair->server.how, MWS_ASSOC_CLOSED);
}

static void test_destroy_tells_the_peer(void **state)
{
	struct pair *pair = *state;
	pair_open(pair);
	mws_assoc_destroy(pair->client.assoc);
	pair->client.assoc = NULL;
	size_t packets = pair->packets;
	RUN_UNTIL(pair, pair->server.ended);
	assert_int_equal(pair->server.how, MWS_ASSOC_LOST);
	assert_in_range(pair->packets - packets, 1, 5);
}

static void test_backlog_is_bounded(void **state)
{
	struct pair *pair = *state;
	pair_open(pair);
	for (size_t size = 0; size <= MWS_MAX_BACKLOG_BYTES; size += 1 << 20)
		end_send(&pair->server, BULK, 0, 1 << 20);
	RUN_UNTIL(pair, pair->server.ended);
	assert_int_equal(pair->server.how, MWS_ASSOC_FAILED);
}

static bool is_asleep(const struct end *end)
{
	return mws_assoc_get_deadline_us(end->assoc) > mws_now_us() + MWS_SECOND;
}

static void test_idle_ends_sleep(void **state)
{
	struct pair *pair = *state;
	pair_open(pair);
	end_send(&pair->client, MWS_STREAM_INPUT, 0, 40);
	pair->wake_ups = 0;
	RUN_UNTIL(pair, pair->server.count && is_asleep(&pair->client) && is_asleep(&pair->server));
	assert_in_range(pair->wake_ups, 1, 30);
}

static void test_untrusted_host(void **state)
{
	struct pair *pair = *state;
	pair->client.distrusts = true;
	pair_listen(pair, "127.0.0.1");
	pair_connect(pair, &pair->front_address);
	RUN_UNTIL(pair, pair->client.ended && pair->server.ended);
	assert_int_equal(pair->client.how, MWS_ASSOC_UNTRUSTED);
	assert_false(pair->client.secured || pair->server.secured);
}

static void test_untrusted_device_delivers_nothing(void **state)
{
	struct pair *pair = *state;
	pair->server.distrusts = true;
	pair_listen(pair, "127.0.0.1");
	pair_connect(pair, &pair->front_address);
	end_send(&pair->client, 0, 0, 40);
	RUN_UNTIL(pair, pair->client.ended && pair->server.ended);
	assert_int_equal(pair->client.how, MWS_ASSOC_FAILED);
	assert_int_equal(pair->server.count, 0);
}

static void test_busy_host(void **state)
{
	struct pair *pair = *state;
	pair->refusing = true;
	pair_listen(pair, "127.0.0.1");
	pair_connect(pair, &pair->front_address);
	RUN_UNTIL(pair, pair->client.ended);
	assert_int_equal(pair->client.how, MWS_ASSOC_REFUSED);
}

static void test_closed_port(void **state)
{
	struct pair *pair = *state;
	pair_listen(pair, "127.0.0.1");
	close(pair->front);
	pair->front = -1;
	pair_connect(pair, &pair->front_address);
	RUN_UNTIL(pair, pair->client.ended);
	assert_int_equal(pair->client.how, MWS_ASSOC_REFUSED);
}

static void test_port_in_use(void **state)
{
	struct pair *pair = *state;
	pair_listen(pair, "127.0.0.1");
	assert_null(mws_udp_listen(mws_acceptor_get_address(pair->acceptor)));
}

/* The first cookie is echoed from another port. */
static bool move_cookie(struct pair *pair, struct packet *packet)
{
	if (packet->data[MWS_PACKET_HEADER_SIZE] != MWS_CHUNK_COOKIE_ECHO)
		return true;
	if (!pair->meddled++) {
		const union mws_address *server = mws_acceptor_get_address(pair->acceptor);
		sendto(pair->front, packet->data, packet->size, 0, &server->any,
		       mws_address_size(server));
	}
	return false;
}

static void test_cookie_is_bound_to_its_address(void **state)
{
	struct pair *pair = *state;
	pair->meddle = move_cookie;
	pair_listen(pair, "127.0.0.1");
	pair_connect(pair, &pair->front_address);
	RUN_UNTIL(pair, pair->meddled == 2 || pair->client.ended);
	assert_null(pair->server.assoc);
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, pair_set_up, pair_tear_down)

int main(void)
{
	const struct CMUnitTest tests[] = {
		TEST(test_ends_agree_and_every_stream_works),
		TEST(test_ipv6_direct),
		TEST(test_largest_video_message_fills_one_packet),
		TEST(test_loss_is_repaired),
		TEST(test_handshake_survives_any_one_loss),
		TEST(test_video_is_given_up),
		TEST(test_narrow_path_from_the_start),
		TEST(test_altered_replayed_and_forged_packets_change_nothing),
		TEST(test_oversized_message_stays_oversized),
		TEST(test_urgent_message_overtakes_a_large_one_under_way),
		TEST(test_close_delivers_the_backlog),
		TEST(test_destroy_tells_the_peer),
		TEST(test_backlog_is_bounded),
		TEST(test_idle_ends_sleep),
		TEST(test_untrusted_host),
		TEST(test_untrusted_device_delivers_nothing),
		TEST(test_busy_host),
		TEST(test_closed_port),
		TEST(test_port_in_use),
		TEST(test_cookie_is_bound_to_its_address),
	};
	return cmocka_run_group_tests(tests, NULL, NULL);
}
