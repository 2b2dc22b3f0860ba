#include "tests/unit/transport/pair.h"

#include "protocol/transport/tls.h"
#include <arpa/inet.h>
#include <ftw.h>
#include <openssl/ssl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static void fill(uint8_t *data, uint32_t serial, size_t size)
{
	memcpy(data, &serial, sizeof(serial));
	for (size_t i = sizeof(serial); i < size; i++)
		data[i] = serial + i;
}

void end_send(struct end *end, uint16_t stream, uint32_t serial, size_t size)
{
	uint8_t *data = malloc(size);
	assert_non_null(data);
	fill(data, serial, size);
	mws_assoc_send(end->assoc, (struct mws_frame){ stream, { data, size } });
	free(data);
}

static bool handle_verify(void *data, X509 *certificate)
{
	struct end *end = data;
	return !end->distrusts;
}

static void handle_secured(void *data)
{
	struct end *end = data;
	end->secured = true;
}

static void handle_frame(void *data, struct mws_frame frame)
{
	struct end *end = data;
	static uint8_t expected[65536];
	assert_in_range(frame.bytes.size, sizeof(end->last_serial), sizeof(expected));
	memcpy(&end->last_serial, frame.bytes.data, sizeof(end->last_serial));
	fill(expected, end->last_serial, frame.bytes.size);
	end->corrupt += memcmp(expected, frame.bytes.data, frame.bytes.size) != 0;
	end->out_of_order +=
		frame.stream != MWS_STREAM_VIDEO && end->last_serial != end->counts[frame.stream];
	end->count++;
	end->counts[frame.stream]++;
	end->last_size = frame.bytes.size;
	end->last_stream = frame.stream;
}

static void handle_ended(void *data, enum mws_assoc_end how, const char *reason)
{
	struct end *end = data;
	assert_false(end->ended);
	end->ended = true;
	end->how = how;
}

static const struct mws_assoc_listener listener = { handle_verify, handle_secured, handle_frame,
						    handle_ended };

static int remove_entry(const char *path, const struct stat *status, int type, struct FTW *ftw)
{
	return remove(path);
}

int pair_set_up(void **state)
{
	struct pair *pair = *state = calloc(1, sizeof(*pair));
	char folder[] = "/tmp/mws-test-XXXXXX";
	assert_non_null(pair);
	assert_non_null(mkdtemp(folder));
	setenv("XDG_CONFIG_HOME", folder, 1);
	struct mws_error error;
	assert_true(mws_identity_init(&pair->client.identity, "device.pem", &error));
	assert_true(mws_identity_init(&pair->server.identity, "host.pem", &error));
	nftw(folder, remove_entry, 4, FTW_DEPTH | FTW_PHYS);
	pair->context = mws_tls_create_context(pair->server.identity.certificate,
					       pair->server.identity.key, &error);
	assert_non_null(pair->context);
	pair->front = pair->back = -1;
	return 0;
}

int pair_tear_down(void **state)
{
	struct pair *pair = *state;
	mws_assoc_destroy(pair->client.assoc);
	mws_assoc_destroy(pair->server.assoc);
	mws_acceptor_destroy(pair->acceptor);
	SSL_CTX_free(pair->context);
	mws_identity_finish(&pair->client.identity);
	mws_identity_finish(&pair->server.identity);
	close(pair->front);
	close(pair->back);
	free(pair);
	return 0;
}

void pair_listen(struct pair *pair, const char *host)
{
	union mws_address address = { 0 };
	if (inet_pton(AF_INET, host, &address.v4.sin_addr))
		address.any.sa_family = AF_INET;
	else if (inet_pton(AF_INET6, host, &address.v6.sin6_addr))
		address.any.sa_family = AF_INET6;
	pair->acceptor = mws_acceptor_create(&address);
	if (!pair->acceptor && address.any.sa_family == AF_INET6)
		skip();
	assert_non_null(pair->acceptor);

	socklen_t size = mws_address_size(&address);
	pair->front = socket(address.any.sa_family, SOCK_DGRAM | SOCK_NONBLOCK, 0);
	pair->back = socket(address.any.sa_family, SOCK_DGRAM | SOCK_NONBLOCK, 0);
	if (pair->front < 0 || pair->back < 0)
		abort();
	assert_int_equal(bind(pair->front, &address.any, size), 0);
	assert_int_equal(getsockname(pair->front, &pair->front_address.any, &size), 0);
	assert_int_equal(connect(pair->back, &mws_acceptor_get_address(pair->acceptor)->any, size),
			 0);
}

void pair_connect(struct pair *pair, const union mws_address *address)
{
	struct end *client = &pair->client;
	struct mws_error error;
	client->assoc = mws_assoc_connect(&address->any, mws_address_size(address),
					  client->identity.certificate, client->identity.key,
					  &listener, client, &error);
	assert_non_null(client->assoc);
}

void pair_open(struct pair *pair)
{
	pair_listen(pair, "127.0.0.1");
	pair_connect(pair, &pair->front_address);
	RUN_UNTIL(pair, pair->client.secured && pair->server.secured);
}

void pair_inject(struct pair *pair, const struct packet *packet)
{
	if (packet->to_server)
		send(pair->back, packet->data, packet->size, 0);
	else
		sendto(pair->front, packet->data, packet->size, 0, &pair->client_address.any,
		       mws_address_size(&pair->client_address));
}

static void relay(struct pair *pair, bool to_server)
{
	for (;;) {
		struct packet packet = { .to_server = to_server };
		socklen_t from_size = sizeof(pair->client_address);
		ssize_t size = to_server ? recvfrom(pair->front, packet.data, sizeof(packet.data),
						    0, &pair->client_address.any, &from_size)
					 : recv(pair->back, packet.data, sizeof(packet.data), 0);
		if (size < 0)
			return;
		packet.size = size;
		pair->packets++;
		pair->largest_packet = MWS_MAX(pair->largest_packet, packet.size);
		if (!pair->meddle || pair->meddle(pair, &packet))
			pair_inject(pair, &packet);
	}
}

static void accept_caller(struct pair *pair)
{
	if (!pair->acceptor || !mws_acceptor_next(pair->acceptor))
		return;
	if (pair->refusing) {
		mws_acceptor_refuse_caller(pair->acceptor);
		return;
	}
	assert_null(pair->server.assoc);
	struct mws_carrier *carrier = mws_acceptor_take_caller(pair->acceptor);
	assert_non_null(carrier);
	pair->server.assoc = mws_assoc_accept(carrier, pair->context, &listener, &pair->server);
}

void pair_step(struct pair *pair, int64_t deadline_us)
{
	assert_true(mws_now_us() < deadline_us);
	struct end *ends[] = { &pair->client, &pair->server };
	struct pollfd fds[] = {
		{ .fd = -1, .events = POLLIN },
		{ .fd = -1, .events = POLLIN },
		{ .fd = pair->front, .events = POLLIN },
		{ .fd = pair->back, .events = POLLIN },
		{ .fd = pair->acceptor ? mws_acceptor_get_fd(pair->acceptor) : -1,
		  .events = POLLIN },
	};
	for (size_t i = 0; i < MWS_LENGTH(ends); i++) {
		if (!ends[i]->assoc || ends[i]->ended)
			continue;
		mws_assoc_flush(ends[i]->assoc);
		fds[i].fd = mws_assoc_get_fd(ends[i]->assoc);
		int64_t due_us = mws_assoc_get_deadline_us(ends[i]->assoc);
		deadline_us = MWS_MIN(deadline_us, due_us);
	}
	mws_poll_until(fds, MWS_LENGTH(fds), deadline_us);
	pair->wake_ups++;
	relay(pair, true);
	accept_caller(pair);
	relay(pair, false);
	for (size_t i = 0; i < MWS_LENGTH(ends); i++)
		if (ends[i]->assoc)
			mws_assoc_dispatch(ends[i]->assoc);
}
