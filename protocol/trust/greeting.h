/*
 * The line that mwsd writes first on a stream. The stream itself is the proof that it is true: it
 * is a socket of a known owner, or a command that the user chose.
 */
#pragma once

#include "protocol/trust/fingerprint.h"
#include "protocol/util/log.h"
#include <netinet/in.h>

#define MWS_GREETING_MAX_SIZE 256
#define MWS_TICKET_LENGTH 44

struct mws_ticket {
	char text[MWS_TICKET_LENGTH + 1];
};

struct mws_greeting {
	struct mws_fingerprint host;
	uint16_t port; /* of UDP */
	/* Each may be empty. */
	struct mws_ticket ticket;
	char address[INET6_ADDRSTRLEN]; /* at which ssh reached the host */
};

bool mws_greeting_write(const struct mws_greeting *greeting, int fd);

/* Starts as all zeros. */
struct mws_greeting_reader {
	char line[MWS_GREETING_MAX_SIZE];
	size_t length, total;
};

enum mws_greeting_state {
	MWS_GREETING_INCOMPLETE,
	MWS_GREETING_READ,
	MWS_GREETING_CUT_OFF,
	MWS_GREETING_BAD, /* error says why */
};

/*
 * Takes what the socket has, without waiting, and nothing past the greeting. It skips other lines,
 * since login scripts print things.
 */
enum mws_greeting_state mws_greeting_read(struct mws_greeting_reader *reader, int fd,
					  struct mws_greeting *greeting, struct mws_error *error);
