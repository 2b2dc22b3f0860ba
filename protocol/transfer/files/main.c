/*
 * mws-files [DOWNLOAD_FOLDER]: reads and writes the files that move between a session and its
 * terminal, so that a slow disk holds up no window. The terminal's copy is called mwsc-files.
 */
#include "protocol/transfer/files/receiver.h"
#include "protocol/transfer/files/sender.h"
#include "protocol/util/subprocess.h"
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/signalfd.h>

enum {
	MAX_BACKLOG = 16 << 20,
	NICENESS = 5, /* typing comes first */
};

static struct depot depot;
static struct sender sender = { .depot = &depot };
static struct receiver receiver = { .depot = &depot };

static void handle_call_ready(void *data, struct call *call)
{
	if (call->order.type == MWS_COURIER_UNPACK)
		receiver_take_call(&receiver, call);
	else
		sender_take_call(&sender, call);
}

static void handle_call_gone(void *data, struct call *call)
{
	if (call->order.type == MWS_COURIER_SEND)
		sender_lose_call(&sender, call);
	else
		call->parcel->news.missed = true;
}

static const struct calls_listener calls_listener = { handle_call_ready, handle_call_gone };

static void add_call(const struct mws_msg *order)
{
	int in = mws_channel_take_fd(depot.owner);
	int out = order->type == MWS_COURIER_SEND ? fcntl(in, F_DUPFD_CLOEXEC, 0)
						  : mws_channel_take_fd(depot.owner);
	calls_add(&depot.calls, order, in, out);
}

static void handle(const struct mws_msg *msg)
{
	switch (msg->type) {
	case MWS_COURIER_ATTACH:
		depot.terms = msg->courier_attach;
		sender_attach(&sender);
		receiver_attach(&receiver);
		break;
	case MWS_COURIER_PACK:
	case MWS_COURIER_UNPACK:
	case MWS_COURIER_SEND:
		add_call(msg);
		break;
	case MWS_COURIER_VERDICT:
		if (msg->courier_verdict.incoming)
			receiver_handle(&receiver, msg);
		else
			sender_handle(&sender, msg);
		break;
	case MWS_FILES_END:
		sender_handle(&sender, msg);
		receiver_handle(&receiver, msg);
		break;
	case MWS_FILES_REQUEST:
	case MWS_FILES_ACK:
		sender_handle(&sender, msg);
		break;
	case MWS_FILES_OFFER:
	case MWS_FILES_DATA:
		receiver_handle(&receiver, msg);
		break;
	default:
		break;
	}
}

static bool read_owner(void)
{
	if (!mws_channel_read(depot.owner))
		return false;
	struct mws_msg msg;
	struct mws_fault fault;
	for (struct mws_frame frame; mws_channel_next(depot.owner, &frame);)
		if (mws_msg_unpack(frame, &msg, &fault))
			handle(&msg);
	return true;
}

static bool turn(int signal_fd)
{
	int64_t sender_us = sender_work(&sender), receiver_us = receiver_work(&receiver);
	bool was_full = mws_channel_backlog(depot.owner);
	if (!mws_channel_flush(depot.owner))
		return false;
	struct pollfd fds[2 + CALLS_MAX] = {
		{ .fd = signal_fd, .events = POLLIN },
		/* Once there is room again, the sender must have another turn. */
		{ .fd = mws_channel_get_fd(depot.owner),
		  .events = POLLIN | (was_full ? POLLOUT : 0) },
	};
	calls_prepare(&depot.calls, fds + 2);
	mws_poll_until(fds, MWS_LENGTH(fds), MWS_MIN(sender_us, receiver_us));
	calls_dispatch(&depot.calls, fds + 2);
	return !fds[0].revents && (!(fds[1].revents & ~POLLOUT) || read_owner());
}

int main(int argc, char **argv)
{
	mws_log_init(program_invocation_short_name, MWS_LOG_INFO);
	signal(SIGPIPE, SIG_IGN);
	signal(SIGXFSZ, SIG_IGN);
	sigset_t signals;
	sigemptyset(&signals);
	sigaddset(&signals, SIGTERM);
	sigaddset(&signals, SIGHUP);
	sigprocmask(SIG_BLOCK, &signals, NULL);
	int signal_fd = signalfd(-1, &signals, SFD_CLOEXEC);
	if (signal_fd < 0 || fcntl(PROCESS_PARENT_FD, F_GETFD) < 0 ||
	    signal_fd == PROCESS_PARENT_FD ||
	    !(depot.owner = mws_channel_create(PROCESS_PARENT_FD, MAX_BACKLOG))) {
		mws_log(MWS_LOG_ERROR, "only mws-session and mwsc start this program");
		return EXIT_FAILURE;
	}
	setpriority(PRIO_PROCESS, 0, getpriority(PRIO_PROCESS, 0) + NICENESS);
	depot.calls.listener = &calls_listener;
	receiver.download_folder = argc > 1 ? argv[1] : NULL;
	while (turn(signal_fd))
		continue;
	receiver_finish(&receiver);
	sender_finish(&sender);
	calls_for_each(call, &depot.calls)
		call_end(call);
	mws_channel_destroy(depot.owner);
	return EXIT_SUCCESS;
}
