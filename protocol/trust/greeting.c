#include "protocol/trust/greeting.h"

#include "protocol/util/lines.h"
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define MARK "MWS1 "
#define NONE "-"

enum {
	MAX_SKIPPED_SIZE = 64 << 10,
};

bool mws_greeting_write(const struct mws_greeting *greeting, int fd)
{
	/* The first newline ends whatever a login script left unfinished. */
	return dprintf(fd, "\n" MARK "%s %u %s %s\n", greeting->host.text, greeting->port,
		       *greeting->ticket.text ? greeting->ticket.text : NONE,
		       *greeting->address ? greeting->address : NONE) > 0;
}

static bool copy_word(char *out, size_t capacity, const char *word)
{
	return word &&
		(size_t)snprintf(out, capacity, "%s", strcmp(word, NONE) == 0 ? "" : word) <
		capacity;
}

static bool parse(struct mws_greeting *greeting, char *fields)
{
	const char *host = mws_next_word(&fields);
	const char *port = mws_next_word(&fields);
	char *end = NULL;
	unsigned long number = port ? strtoul(port, &end, 10) : 0;
	greeting->port = number;
	return port && !*end && number <= UINT16_MAX &&
		mws_fingerprint_parse(&greeting->host, host) &&
		copy_word(greeting->ticket.text, sizeof(greeting->ticket),
			  mws_next_word(&fields)) &&
		copy_word(greeting->address, sizeof(greeting->address), mws_next_word(&fields));
}

static enum mws_greeting_state end_line(struct mws_greeting_reader *reader,
					struct mws_greeting *greeting, struct mws_error *error)
{
	size_t length = reader->length;
	reader->line[length] = '\0';
	reader->length = 0;
	if (strncmp(reader->line, MARK, strlen(MARK)) != 0) {
		if (length)
			mws_log(MWS_LOG_DEBUG, "skipped a line: %s", reader->line);
		return MWS_GREETING_INCOMPLETE;
	}
	if (reader->line[length - 1] == '\r')
		mws_fail(error, "a terminal is altering its output; it must run without one");
	else if (!parse(greeting, reader->line + strlen(MARK)))
		mws_fail(error, "mwsd's greeting is damaged");
	else
		return MWS_GREETING_READ;
	return MWS_GREETING_BAD;
}

enum mws_greeting_state mws_greeting_read(struct mws_greeting_reader *reader, int fd,
					  struct mws_greeting *greeting, struct mws_error *error)
{
	enum mws_greeting_state state = MWS_GREETING_INCOMPLETE;
	while (state == MWS_GREETING_INCOMPLETE) {
		char byte;
		ssize_t size = recv(fd, &byte, 1, MSG_DONTWAIT);
		if (size < 0 && (errno == EAGAIN || errno == EINTR))
			break;
		if (size <= 0)
			return MWS_GREETING_CUT_OFF;
		if (++reader->total > MAX_SKIPPED_SIZE) {
			mws_fail(error, "no greeting from mwsd came in its first %d bytes",
				 MAX_SKIPPED_SIZE);
			return MWS_GREETING_BAD;
		}
		if (byte == '\n')
			state = end_line(reader, greeting, error);
		else if (reader->length < sizeof(reader->line) - 1)
			reader->line[reader->length++] = byte;
	}
	if (state != MWS_GREETING_INCOMPLETE)
		explicit_bzero(reader->line, sizeof(reader->line)); /* it had the ticket */
	return state;
}
