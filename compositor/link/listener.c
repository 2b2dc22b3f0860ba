#include "compositor/link/listener.h"

#include "compositor/link/relay.h"
#include "compositor/link/sandbox.h"
#include "compositor/link/switchboard.h"
#include "protocol/util/clock.h"
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
	/* Of links whose user is not yet proved */
	MAX_LOGINS = 128,
	MAX_LOGINS_PER_SOURCE = 64,
	EXIT_TIMEOUT_S = 3,
};

struct login {
	union mws_address peer;
	int fd; /* ends when the link has logged in, or has gone */
};

struct listener {
	struct mws_channel *daemon;
	struct mws_acceptor *acceptor;
	SSL_CTX *context;
	int alive[2]; /* a pipe whose end tells the links to go */
	struct login logins[MAX_LOGINS];
	size_t login_count;
	struct switchboard switchboard;
	int64_t next_complaint_us;
};

/* One IPv6 host commands a whole /64. */
static bool is_same_source(const union mws_address *a, const union mws_address *b)
{
	if (a->any.sa_family == AF_INET)
		return a->v4.sin_addr.s_addr == b->v4.sin_addr.s_addr;
	size_t size = IN6_IS_ADDR_V4MAPPED(&a->v6.sin6_addr) ? 16 : 8;
	return memcmp(&a->v6.sin6_addr, &b->v6.sin6_addr, size) == 0;
}

/* stream is -1 for the acceptor's caller. */
static _Noreturn void become_link(struct listener *listener, int stream, struct relay_fds fds)
{
	mws_channel_destroy(listener->daemon);
	close(listener->alive[1]);
	for (size_t i = 0; i < listener->login_count; i++)
		close(listener->logins[i].fd);
	switchboard_finish(&listener->switchboard);
	struct mws_carrier *carrier = stream < 0
		? mws_acceptor_take_caller(listener->acceptor)
		: mws_acceptor_take_stream(listener->acceptor, stream);
	mws_acceptor_destroy(listener->acceptor);
	struct mws_error error;
	if (!sandbox_confine_link(&error))
		mws_log(MWS_LOG_ERROR, "%s", error.text);
	else if (carrier)
		relay_run(carrier, listener->context, fds);
	_exit(carrier ? EXIT_SUCCESS : EXIT_FAILURE);
}

static void announce_link(struct listener *listener, const union mws_address *peer, int fd)
{
	char address[INET6_ADDRSTRLEN];
	mws_address_format(peer, address);
	struct mws_msg msg = { .type = MWS_LINK_STARTED,
			       .link_started = { mws_text(address), mws_address_port(peer) } };
	mws_channel_send_fd(listener->daemon, fd);
	mws_channel_send(listener->daemon, &msg);
}

static bool start_link(struct listener *listener, const union mws_address *peer)
{
	/* In each pair, the second is the link's. */
	int daemon[2] = { -1, -1 }, login[2] = { -1, -1 }, strays[2] = { -1, -1 };
	pid_t pid = -1;
	if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, daemon) == 0 &&
	    socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, strays) == 0 &&
	    pipe2(login, O_CLOEXEC) == 0)
		pid = fork();
	if (pid <= 0) {
		close(daemon[0]);
		close(login[0]);
		close(strays[0]);
	}
	if (pid == 0)
		become_link(listener, -1,
			    (struct relay_fds){ .daemon = daemon[1],
						.listener_alive = listener->alive[0],
						.logging_in = login[1],
						.strays = strays[1] });
	close(daemon[1]);
	close(login[1]);
	close(strays[1]);
	if (pid < 0)
		return false;
	listener->logins[listener->login_count++] = (struct login){ *peer, login[0] };
	switchboard_add(&listener->switchboard, strays[0],
			mws_acceptor_get_caller_tag(listener->acceptor), peer);
	announce_link(listener, peer, daemon[0]);
	mws_acceptor_forget_caller(listener->acceptor);
	return true;
}

static void refuse(struct listener *listener, const union mws_address *peer, const char *reason)
{
	int64_t now_us = mws_now_us();
	if (now_us >= listener->next_complaint_us) {
		char address[INET6_ADDRSTRLEN];
		mws_address_format(peer, address);
		mws_log(MWS_LOG_INFO, "refused a connection from %s: %s", address, reason);
		listener->next_complaint_us = now_us + MWS_SECOND;
	}
	mws_acceptor_refuse_caller(listener->acceptor);
}

static void handle_caller(struct listener *listener, const union mws_address *peer)
{
	size_t from_source = 0;
	for (size_t i = 0; i < listener->login_count; i++) {
		const union mws_address *other = &listener->logins[i].peer;
		if (memcmp(other, peer, mws_address_size(peer)) == 0) {
			/* It sent its cookie again before its link's socket was there. */
			mws_acceptor_forget_caller(listener->acceptor);
			return;
		}
		from_source += is_same_source(other, peer);
	}
	if (listener->login_count == MAX_LOGINS || from_source >= MAX_LOGINS_PER_SOURCE)
		refuse(listener, peer, "too many logins are in progress");
	else if (listener->switchboard.count == SWITCHBOARD_MAX_LINES)
		refuse(listener, peer, "too many terminals are connected");
	else if (!start_link(listener, peer))
		refuse(listener, peer, "out of processes or descriptors");
}

/* mwsd has accepted the stream, and counts its login. It learns of a failure by the channel's end.
 */
static void start_stream_link(struct listener *listener, uid_t uid)
{
	int stream = mws_channel_take_fd(listener->daemon);
	int daemon = mws_channel_take_fd(listener->daemon);
	pid_t pid = daemon < 0 ? -1 : fork();
	if (pid < 0)
		mws_log(MWS_LOG_INFO, "refused local user %u: out of processes or descriptors",
			uid);
	if (pid == 0)
		become_link(listener, stream,
			    (struct relay_fds){ .daemon = daemon,
						.listener_alive = listener->alive[0],
						.logging_in = -1,
						.strays = -1 });
	close(stream);
	close(daemon);
}

static bool read_daemon(struct listener *listener)
{
	bool open = mws_channel_read(listener->daemon);
	struct mws_frame frame;
	struct mws_msg msg;
	struct mws_fault fault;
	while (open && mws_channel_next(listener->daemon, &frame))
		if ((open = mws_msg_unpack(frame, &msg, &fault) && msg.type == MWS_LISTEN_STREAM))
			start_stream_link(listener, msg.listen_stream.uid);
	return open;
}

/* Returns false when mwsd has gone. */
static bool run_once(struct listener *listener)
{
	if (!mws_channel_flush(listener->daemon))
		return false;
	/* While mwsd is behind, callers wait in the socket's buffer. */
	bool behind = mws_channel_backlog(listener->daemon);
	struct pollfd fds[2 + MAX_LOGINS + SWITCHBOARD_MAX_LINES];
	fds[0] = (struct pollfd){ .fd = mws_channel_get_fd(listener->daemon),
				  .events = behind ? POLLOUT : POLLIN };
	fds[1] = (struct pollfd){ .fd = behind ? -1 : mws_acceptor_get_fd(listener->acceptor),
				  .events = POLLIN };
	struct pollfd *login_fds = fds + 2, *line_fds = login_fds + listener->login_count;
	switchboard_prepare(&listener->switchboard, line_fds);
	for (size_t i = 0; i < listener->login_count; i++)
		login_fds[i] = (struct pollfd){ .fd = listener->logins[i].fd, .events = POLLIN };
	bool has_unread = !behind && mws_acceptor_has_unread(listener->acceptor);
	mws_poll_until(fds, line_fds - fds + listener->switchboard.count,
		       has_unread ? 0 : MWS_NEVER);

	switchboard_dispatch(&listener->switchboard, line_fds);
	for (size_t i = listener->login_count; i-- > 0;) {
		if (!login_fds[i].revents)
			continue;
		close(listener->logins[i].fd);
		listener->logins[i] = listener->logins[--listener->login_count];
	}
	const union mws_address *peer;
	if ((fds[1].revents || has_unread) && (peer = mws_acceptor_next(listener->acceptor)))
		handle_caller(listener, peer);
	return !(fds[0].revents & ~POLLOUT) || read_daemon(listener);
}

void listener_run(struct mws_channel *daemon, struct mws_acceptor *acceptor, SSL_CTX *context)
{
	/* Static, so that the lines that are never used take no memory. */
	static struct listener listener;
	listener.daemon = daemon;
	listener.acceptor = acceptor;
	listener.context = context;
	mws_acceptor_set_stray_handler(acceptor, switchboard_forward, &listener.switchboard);
	if (pipe2(listener.alive, O_CLOEXEC) < 0) {
		mws_log(MWS_LOG_ERROR, "cannot make a pipe: %s", strerror(errno));
		return;
	}
	signal(SIGCHLD, SIG_IGN);
	while (run_once(&listener))
		continue;

	/* With SIGCHLD ignored, this waits for every link: once we are gone, the port is free. */
	close(listener.alive[1]);
	alarm(EXIT_TIMEOUT_S);
	wait(NULL);
}
