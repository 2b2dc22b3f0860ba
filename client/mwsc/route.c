#include "client/mwsc/route.h"

#include "protocol/util/paths.h"
#include "protocol/wire/quote.h"
#include <stdio.h>

static void add_option(struct mws_writer *line, const char *option, const char *value)
{
	mws_write_bytes(line, mws_text(option));
	quote_word(line, value);
}

static char *finish(const struct mws_writer *line, struct mws_error *error)
{
	char *text = line->failed ? NULL : mws_text_dup(mws_written(line));
	if (!text)
		mws_fail(error, "the command that leads to the host is too long");
	return text;
}

char *route_make_ssh_line(const struct route_ssh *ssh, const struct mws_target *target,
			  const char *arguments, struct mws_error *error)
{
	uint8_t space[QUOTE_MAX_COMMAND_SIZE];
	struct mws_writer line = { .data = space, .capacity = sizeof(space) };
	mws_write_bytes(&line, mws_text(ssh->command));
	/* Whatever ssh's configuration adds for an interactive login would be in the way. */
	mws_write_bytes(&line,
			mws_text(" -T -a -x -o ClearAllForwardings=yes -o RemoteCommand=none"));
	if (target->batch)
		add_option(&line, " -o ", "BatchMode=yes");
	if (ssh->user)
		add_option(&line, " -l ", ssh->user);
	char text[2 * PATH_MAX];
	snprintf(text, sizeof(text), "%d", ssh->port);
	if (ssh->port)
		add_option(&line, " -p ", text);
	for (size_t i = 0; i < target->key_file_count; i++)
		add_option(&line, " -i ", target->key_files[i]);
	add_option(&line, " -- ", target->host);
	line.failed |= (size_t)snprintf(text, sizeof(text), "%s %s", ssh->remote_program,
					arguments) >= sizeof(text);
	add_option(&line, " ", text);
	return finish(&line, error);
}

char *route_make_proxy_line(const char *pattern, const struct mws_target *target,
			    struct mws_error *error)
{
	uint8_t space[QUOTE_MAX_COMMAND_SIZE];
	struct mws_writer line = { .data = space, .capacity = sizeof(space) };
	char port[8];
	snprintf(port, sizeof(port), "%u", target->port);
	for (const char *at = pattern; *at; at++) {
		bool is_token = *at == '%';
		at += is_token;
		if (!is_token || *at == '%') {
			mws_write_uint(&line, 1, (uint8_t)*at);
			continue;
		}
		const char *value = *at == 'h' ? target->host
			: *at == 'p'           ? port
			: *at == 'r'           ? target->user
					       : NULL;
		if (!value) {
			mws_fail(error, "in ProxyCommand, %% must be followed by h, p, r or %%");
			return NULL;
		}
		/* Quoting would not keep the command from taking it for an option. */
		if (*value == '-') {
			mws_fail(error,
				 "\"%s\" starts with a dash, so it cannot go in ProxyCommand",
				 value);
			return NULL;
		}
		quote_word(&line, value);
	}
	return finish(&line, error);
}
