/*
 * mws-raw-terminal ADDRESS PORT: an association that sends whatever it is told to, as this device.
 *
 * Reads lines of "STREAM HEX", and closes at the end of input. Writes lines of
 * "secured BINDING HOST_FINGERPRINT", "frame STREAM HEX" and "ended REASON".
 */
#include "protocol/transport/assoc.h"
#include "protocol/trust/identity.h"
#include "protocol/util/clock.h"
#include <err.h>
#include <netdb.h>
#include <openssl/crypto.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct terminal {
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
	struct terminal *terminal = data;
	struct mws_fingerprint host = { "" };
	mws_fingerprint_certificate(&host, mws_assoc_get_peer_certificate(terminal->assoc));
	printf("secured ");
	print_hex(mws_assoc_get_binding(terminal->assoc));
	printf(" %s\n", host.text);
}

static void handle_frame(void *data, struct mws_frame frame)
{
	printf("frame %u ", frame.stream);
	print_hex(frame.bytes);
	printf("\n");
}

static void handle_ended(void *data, enum mws_assoc_end end, const char *reason)
{
	struct terminal *terminal = data;
	printf("ended %s\n", reason);
	terminal->ended = true;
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

int main(int argc, char **argv)
{
	static const struct mws_assoc_listener listener = { .secured = handle_secured,
							    .frame = handle_frame,
							    .ended = handle_ended };
	struct addrinfo hints = { .ai_flags = AI_NUMERICHOST }, *host;
	if (argc != 3 || getaddrinfo(argv[1], argv[2], &hints, &host))
		errx(EXIT_FAILURE, "usage: mws-raw-terminal ADDRESS PORT");
	struct terminal terminal = { 0 };
	struct mws_identity device;
	struct mws_error error;
	if (!mws_identity_init(&device, "device.pem", &error) ||
	    !(terminal.assoc =
		      mws_assoc_connect(host->ai_addr, host->ai_addrlen, device.certificate,
					device.key, &listener, &terminal, &error)))
		errx(EXIT_FAILURE, "%s", error.text);
	freeaddrinfo(host);
	mws_identity_finish(&device);

	setvbuf(stdin, NULL, _IONBF, 0); /* so that poll() knows of all that is unread */
	setlinebuf(stdout);
	struct pollfd fds[] = { { .fd = 0, .events = POLLIN },
				{ .fd = mws_assoc_get_fd(terminal.assoc), .events = POLLIN } };
	while (!terminal.ended) {
		mws_assoc_flush(terminal.assoc);
		mws_poll_until(fds, MWS_LENGTH(fds), mws_assoc_get_deadline_us(terminal.assoc));
		if (fds[0].revents && !send_line(terminal.assoc)) {
			fds[0].fd = -1;
			mws_assoc_close(terminal.assoc);
		}
		mws_assoc_dispatch(terminal.assoc);
	}
	mws_assoc_destroy(terminal.assoc);
	return EXIT_SUCCESS;
}
