/*
 * An association that sends whatever it is told to.
 *
 * mws-raw-peer ADDRESS PORT  as this device
 * mws-raw-peer host          as this host, to one terminal on loopback; says "port PORT" first
 * mws-raw-peer messages      only lists what a host may send: TYPE NAME STREAM PHASES, and for
 *                            each field NAME:KIND:WIDTH:MIN:MAX
 *
 * Reads lines of "STREAM HEX", and closes at the end of input. Writes lines of
 * "secured BINDING PEER_FINGERPRINT", "frame STREAM HEX" and "ended REASON".
 */
#include "protocol/transport/acceptor.h"
#include "protocol/transport/assoc.h"
#include "protocol/transport/tls.h"
#include "protocol/trust/identity.h"
#include "protocol/util/clock.h"
#include <err.h>
#include <inttypes.h>
#include <netdb.h>
#include <openssl/ssl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct peer {
	struct mws_assoc *assoc;
	bool ended;
};

static void print_hex(struct mws_bytes bytes)
{
	for (size_t i = 0; i < bytes.size; i++)
		printf("%02x", bytes.data[i]);
}

static void handle_secured(void *data)
{
	struct peer *peer = data;
	struct mws_fingerprint other = { "" };
	mws_fingerprint_certificate(&other, mws_assoc_get_peer_certificate(peer->assoc));
	printf("secured ");
	print_hex(mws_assoc_get_binding(peer->assoc));
	printf(" %s\n", other.text);
}

static void handle_frame(void *data, struct mws_frame frame)
{
	printf("frame %u ", frame.stream);
	print_hex(frame.bytes);
	printf("\n");
}

static void handle_ended(void *data, enum mws_assoc_end end, const char *reason)
{
	struct peer *peer = data;
	printf("ended %s\n", reason);
	peer->ended = true;
}

/* Returns false at the end of input. */
static bool send_line(struct mws_assoc *assoc)
{
	char *line = NULL, *hex;
	size_t capacity = 0;
	bool more = getline(&line, &capacity, stdin) > 0;
	if (more) {
		line[strcspn(line, "\n")] = '\0';
		struct mws_frame frame = { strtoul(line, &hex, 10), { (uint8_t *)line, 0 } };
		if (!OPENSSL_hexstr2buf_ex((uint8_t *)line, capacity, &frame.bytes.size, hex, ' '))
			errx(EXIT_FAILURE, "bad hex");
		mws_assoc_send(assoc, frame);
	}
	free(line);
	return more;
}

static void list_messages(void)
{
	for (int type = 0; type <= UINT16_MAX; type++) {
		const struct mws_spec *spec = mws_spec_find(type);
		if (!spec || !(spec->senders & MWS_FROM_SERVER))
			continue;
		printf("%d %s %u %d", type, spec->name, mws_route_stream(spec->route),
		       spec->phases);
		const struct mws_field *field = spec->schema.fields;
		for (; field < spec->schema.fields + spec->schema.count; field++)
			printf(" %s:%d:%zu:%" PRId64 ":%" PRIu64, field->name, field->kind,
			       field->width, field->min, field->max);
		printf("\n");
	}
}

static const struct mws_assoc_listener listener = { .secured = handle_secured,
						    .frame = handle_frame,
						    .ended = handle_ended };

static void connect_to(struct peer *peer, const char *address, const char *port)
{
	struct addrinfo hints = { .ai_flags = AI_NUMERICHOST }, *host;
	struct mws_identity device;
	struct mws_error error = { "that is no address and port" };
	if (getaddrinfo(address, port, &hints, &host) ||
	    !mws_identity_init(&device, "device.pem", &error))
		errx(EXIT_FAILURE, "%s", error.text);
	peer->assoc = getenv("MWS_KERNEL_SCTP")
		? mws_assoc_connect_kernel((const void *)host->ai_addr, device.certificate,
					   device.key, &listener, peer, &error)
		: mws_assoc_connect(host->ai_addr, host->ai_addrlen, device.certificate, device.key,
				    &listener, peer, &error);
	if (!peer->assoc)
		errx(EXIT_FAILURE, "%s", error.text);
	freeaddrinfo(host);
	mws_identity_finish(&device);
}

static void accept_one(struct peer *peer)
{
	union mws_address here = { .v4 = { .sin_family = AF_INET,
					   .sin_addr = { htonl(INADDR_LOOPBACK) } } };
	struct mws_acceptor *acceptor = mws_acceptor_create(&here);
	struct mws_identity host;
	struct mws_error error = { "cannot listen" };
	SSL_CTX *context;
	if (!acceptor || !mws_identity_init(&host, "host.pem", &error) ||
	    !(context = mws_tls_create_context(host.certificate, host.key, &error)))
		errx(EXIT_FAILURE, "%s", error.text);
	printf("port %u\n", mws_address_port(mws_acceptor_get_address(acceptor)));
	struct pollfd port = { .fd = mws_acceptor_get_fd(acceptor), .events = POLLIN };
	while (!mws_acceptor_next(acceptor))
		mws_poll_until(&port, 1, mws_acceptor_has_unread(acceptor) ? 0 : MWS_NEVER);
	struct mws_carrier *carrier = mws_acceptor_take_caller(acceptor);
	mws_acceptor_destroy(acceptor);
	if (!carrier || !(peer->assoc = mws_assoc_accept(carrier, context, &listener, peer)))
		errx(EXIT_FAILURE, "cannot accept");
	SSL_CTX_free(context);
	mws_identity_finish(&host);
}

int main(int argc, char **argv)
{
	struct peer peer = { 0 };
	setlinebuf(stdout);
	if (argc == 2 && strcmp(argv[1], "messages") == 0) {
		list_messages();
		return EXIT_SUCCESS;
	}
	if (argc == 2 && strcmp(argv[1], "host") == 0)
		accept_one(&peer);
	else if (argc == 3)
		connect_to(&peer, argv[1], argv[2]);
	else
		errx(EXIT_FAILURE, "usage: mws-raw-peer ADDRESS PORT | host | messages");

	setvbuf(stdin, NULL, _IONBF, 0); /* so that poll() knows of all that is unread */
	struct pollfd fds[] = { { .fd = 0, .events = POLLIN },
				{ .fd = mws_assoc_get_fd(peer.assoc), .events = POLLIN } };
	while (!peer.ended) {
		mws_assoc_flush(peer.assoc);
		mws_poll_until(fds, MWS_LENGTH(fds), mws_assoc_get_deadline_us(peer.assoc));
		if (fds[0].revents && !send_line(peer.assoc)) {
			fds[0].fd = -1;
			mws_assoc_close(peer.assoc);
		}
		mws_assoc_dispatch(peer.assoc);
	}
	mws_assoc_destroy(peer.assoc);
	return EXIT_SUCCESS;
}
