#include "compositor/link/listener.h"

#include "compositor/link/lobby.h"
#include "compositor/link/relay.h"
#include "compositor/link/sandbox.h"
#include "compositor/link/switchboard.h"
#include "protocol/transport/carrier.h"
#include "protocol/transport/kernel.h"
#include "protocol/util/clock.h"
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
	EXIT_TIMEOUT_S = 3,
	/* A caller that cannot be accepted keeps the kernel's socket readable. */
	ACCEPT_PAUSE_US = 100 * MWS_MS,
};

enum way {
	WAY_UDP,
	WAY_KERNEL,
	WAY_STREAM,
};

struct caller {
	enum way way;
	int fd; /* -1 over UDP, where the acceptor holds the caller */
	union mws_address peer; /* none on a stream */
};

struct listener {
	struct mws_channel *daemon;
	struct mws_acceptor *acceptor;
	int kernel;
	int64_t accept_again_us;
	SSL_CTX *context;
	int alive[2]; /* a pipe whose end tells the links to go */
	struct lobby lobby;
	struct switchboard switchboard;
	int64_t next_complaint_us;
};

static struct mws_carrier *take_caller(struct listener *listener, const struct caller *caller)
{
	if (caller->way == WAY_KERNEL)
		return mws_carrier_from_kernel(caller->fd, false);
	return caller->way == WAY_UDP ? mws_acceptor_take_caller(listener->acceptor)
				      : mws_acceptor_take_stream(listener->acceptor, caller->fd);
}

static _Noreturn void become_link(struct listener *listener, const struct caller *caller,
				  struct relay_fds fds)
{
	mws_channel_destroy(listener->daemon);
	close(listener->kernel);
	close(listener->alive[1]);
	lobby_finish(&listener->lobby);
	switchboard_finish(&listener->switchboard);
	struct mws_carrier *carrier = take_caller(listener, caller);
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

static bool start_link(struct listener *listener, const struct caller *caller)
{
	bool may_roam = caller->way == WAY_UDP;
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
		become_link(listener, caller,
			    (struct relay_fds){ .daemon = daemon[1],
						.listener_alive = listener->alive[0],
						.logging_in = login[1],
						.strays = may_roam ? strays[1] : -1 });
	close(daemon[1]);
	close(login[1]);
	close(strays[1]);
	if (pid < 0)
		return false;
	lobby_add(&listener->lobby, (struct lobby_place){ caller->peer, may_roam, login[0] });
	switchboard_add(&listener->switchboard, strays[0],
			may_roam ? mws_acceptor_get_caller_tag(listener->acceptor) : 0,
			&caller->peer);
	announce_link(listener, &caller->peer, daemon[0]);
	return true;
}

/* Returns false. */
static bool complain(struct listener *listener, const union mws_address *peer, const char *reason)
{
	int64_t now_us = mws_now_us();
	if (now_us >= listener->next_complaint_us) {
		char address[INET6_ADDRSTRLEN];
		mws_address_format(peer, address);
		mws_log(MWS_LOG_INFO, "refused a connection from %s: %s", address, reason);
		listener->next_complaint_us = now_us + MWS_SECOND;
	}
	return false;
}

/* Starts a link, if the limits allow one. */
static bool admit(struct listener *listener, const struct caller *caller)
{
	const union mws_address *peer = &caller->peer;
	if (listener->switchboard.count == SWITCHBOARD_MAX_LINES)
		return complain(listener, peer, "too many terminals are connected");
	if (!lobby_make_room(&listener->lobby, peer))
		return complain(listener, peer, "too many logins are in progress");
	return start_link(listener, caller) ||
		complain(listener, peer, "out of processes or descriptors");
}

static void read_udp(struct listener *listener)
{
	const union mws_address *peer = mws_acceptor_next(listener->acceptor);
	if (!peer)
		return;
	/* A caller may send its cookie again before its link's socket is there. */
	if (lobby_has_udp_peer(&listener->lobby, peer) ||
	    admit(listener, &(struct caller){ WAY_UDP, -1, *peer }))
		mws_acceptor_forget_caller(listener->acceptor);
	else
		mws_acceptor_refuse_caller(listener->acceptor);
}

static void read_kernel(struct listener *listener)
{
	struct caller caller = { .way = WAY_KERNEL };
	caller.fd = mws_kernel_accept(listener->kernel, &caller.peer);
	if (caller.fd >= 0) {
		admit(listener, &caller);
		/* Unless a link holds it too, this sends ABORT. */
		close(caller.fd);
	} else if (errno == EMFILE || errno == ENFILE || errno == ENOMEM || errno == ENOBUFS) {
		listener->accept_again_us = mws_now_us() + ACCEPT_PAUSE_US;
	}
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
		become_link(listener, &(struct caller){ .way = WAY_STREAM, .fd = stream },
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
	bool paused = mws_now_us() < listener->accept_again_us;
	struct pollfd fds[3 + LOBBY_SIZE + SWITCHBOARD_MAX_LINES];
	fds[0] = (struct pollfd){ .fd = mws_channel_get_fd(listener->daemon),
				  .events = behind ? POLLOUT : POLLIN };
	fds[1] = (struct pollfd){ .fd = behind ? -1 : mws_acceptor_get_fd(listener->acceptor),
				  .events = POLLIN };
	fds[2] =
		(struct pollfd){ .fd = behind || paused ? -1 : listener->kernel, .events = POLLIN };
	struct pollfd *login_fds = fds + 3, *line_fds = login_fds + listener->lobby.count;
	switchboard_prepare(&listener->switchboard, line_fds);
	for (size_t i = 0; i < listener->lobby.count; i++)
		login_fds[i] =
			(struct pollfd){ .fd = listener->lobby.places[i].fd, .events = POLLIN };
	bool has_unread = !behind && mws_acceptor_has_unread(listener->acceptor);
	mws_poll_until(fds, line_fds - fds + listener->switchboard.count,
		       has_unread       ? 0
			       : paused ? listener->accept_again_us
					: MWS_NEVER);

	switchboard_dispatch(&listener->switchboard, line_fds);
	for (size_t i = listener->lobby.count; i-- > 0;)
		if (login_fds[i].revents)
			lobby_remove(&listener->lobby, i);
	if (fds[1].revents || has_unread)
		read_udp(listener);
	if (fds[2].revents)
		read_kernel(listener);
	return !(fds[0].revents & ~POLLOUT) || read_daemon(listener);
}

void listener_run(struct mws_channel *daemon, struct ports *ports, SSL_CTX *context)
{
	/* Static, so that the lines that are never used take no memory. */
	static struct listener listener;
	listener.daemon = daemon;
	listener.acceptor = ports->acceptor;
	listener.kernel = ports->kernel;
	listener.context = context;
	mws_acceptor_set_stray_handler(ports->acceptor, switchboard_forward, &listener.switchboard);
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
