#include "compositor/daemon/streams.h"

#include "protocol/util/clock.h"
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static void handle_caller(void *data, int stream, uid_t uid)
{
	struct streams *streams = data;
	int channel[2];
	if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, channel) < 0) {
		mws_log(MWS_LOG_ERROR, "dropped local user %u: %s", uid, strerror(errno));
		close(stream);
		return;
	}
	/* A new socket always has room for the greeting. */
	if (logins_add_stream(streams->logins, channel[0], uid) &&
	    mws_greeting_write(&streams->greeting, stream)) {
		listener_add_stream(streams->listener, uid, stream, channel[1]);
		return;
	}
	close(channel[1]);
	close(stream);
}

/* sshd gives the client's address and port, and then the host's. */
static void note_ssh_address(struct mws_greeting *greeting)
{
	const char *connection = getenv("SSH_CONNECTION");
	if (connection && sscanf(connection, "%*s %*s %45s", greeting->address) != 1)
		*greeting->address = '\0';
}

void streams_open(struct streams *streams, struct listener *listener, uint16_t port)
{
	/* The listener is not trusted to say so only once. */
	if (streams->listener)
		return;
	struct logins *logins = streams->logins;
	streams->listener = listener;
	logins->port = port;
	streams->greeting =
		(struct mws_greeting){ .host = logins->host->fingerprint, .port = port };
	if (streams->stdio_fd < 0) {
		streams->local = local_create(logins->loop, handle_caller, streams);
		return;
	}
	logins->ticket = &streams->ticket;
	if (!ticket_init(&streams->ticket, mws_now_us())) {
		mws_log(MWS_LOG_ERROR, "there are no random numbers for a ticket");
		return;
	}
	streams->greeting.ticket = streams->ticket.secret;
	note_ssh_address(&streams->greeting);
	handle_caller(streams, streams->stdio_fd, getuid());
	streams->stdio_fd = -1;
}

/* stdio_fd is left for the exit to close: only then is the reason for a failure in the log. */
void streams_finish(struct streams *streams)
{
	local_destroy(streams->local);
}

bool streams_are_done(const struct streams *streams)
{
	return streams->logins->ticket && wl_list_empty(&streams->logins->list);
}
