/*
 * mws-monitor USER GRACE_SECONDS ADDRESS MEMORY_MIB TASKS: keeps one session. It starts
 * mws-session, times the grace period, and leaves no process or file behind. It needs mwsd only for
 * new attachments, and outlives it.
 */
#include "compositor/ipc/helper.h"
#include "compositor/ipc/process.h"
#include "compositor/monitor/account.h"
#include "compositor/monitor/descendants.h"
#include "protocol/util/clock.h"
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

/* For the session to take leave of its terminal. */
#define TIME_TO_STOP_US (2 * MWS_SECOND)
#define MAX_WAIT_MS (3600 * 1000)

struct monitor {
	struct peer *daemon, *session; /* each null once closed */
	pid_t session_pid; /* 0 once reaped */
	int64_t grace_us;
	uint32_t session_id, attachment;
	bool stopping;
	/* The end of the grace period; once stopping, of our patience. */
	int64_t deadline_us;
};

static void stop(struct monitor *monitor)
{
	if (monitor->stopping)
		return;
	monitor->stopping = true;
	monitor->deadline_us = mws_now_us() + TIME_TO_STOP_US;
	if (monitor->session_pid)
		kill(monitor->session_pid, SIGTERM);
}

static bool handle_daemon_message(void *data, const struct mws_msg *msg, struct mws_fault *fault)
{
	struct monitor *monitor = data;
	if (msg->type != MWS_ATTACH)
		return mws_msg_unsupported(msg, fault);
	int fd = mws_channel_take_fd(peer_get_channel(monitor->daemon));
	if (fd < 0)
		return mws_fatal(fault, MWS_ERROR_PROTOCOL, "ATTACH came without a socket");
	if (monitor->stopping) {
		close(fd);
		return mws_refuse(fault, MWS_ERROR_SESSION, "the session is ending");
	}
	monitor->session_id = msg->attach.session_id;
	monitor->attachment = msg->attach.attachment;
	monitor->deadline_us = MWS_NEVER;
	peer_send_with_fd(monitor->session, msg, fd);
	return true;
}

static void handle_daemon_closed(void *data)
{
	struct monitor *monitor = data;
	peer_destroy(monitor->daemon);
	monitor->daemon = NULL;
	if (!monitor->attachment)
		stop(monitor);
}

static bool handle_session_message(void *data, const struct mws_msg *msg, struct mws_fault *fault)
{
	struct monitor *monitor = data;
	if (msg->type != MWS_ATTACHMENT_GONE)
		return mws_msg_unsupported(msg, fault);
	/* An older attachment's going means nothing, and a repeat must not stretch the period. */
	if (msg->attachment_gone.attachment == monitor->attachment &&
	    monitor->deadline_us == MWS_NEVER)
		monitor->deadline_us = mws_now_us() + monitor->grace_us;
	return true;
}

static void handle_session_closed(void *data)
{
	struct monitor *monitor = data;
	peer_destroy(monitor->session);
	monitor->session = NULL;
	stop(monitor);
}

static const struct peer_listener daemon_listener = { handle_daemon_message, handle_daemon_closed };
static const struct peer_listener session_listener = { handle_session_message,
						       handle_session_closed };

static int handle_signal(int number, void *data)
{
	struct monitor *monitor = data;
	if (number != SIGCHLD)
		stop(monitor);
	int status;
	for (pid_t pid; (pid = waitpid(-1, &status, WNOHANG)) > 0;) {
		if (pid != monitor->session_pid)
			continue;
		monitor->session_pid = 0;
		if (WIFSIGNALED(status) && WTERMSIG(status) != SIGTERM)
			mws_log(MWS_LOG_ERROR, "session %u died: %s", monitor->session_id,
				strsignal(WTERMSIG(status)));
	}
	return 0;
}

static void watch(struct monitor *monitor, struct wl_event_loop *loop)
{
	while (monitor->session_pid) {
		int64_t left_us = monitor->deadline_us - mws_now_us();
		if (left_us > 0) {
			wl_event_loop_dispatch(loop, MWS_MIN(left_us / MWS_MS + 1, MAX_WAIT_MS));
		} else if (monitor->stopping) {
			return;
		} else {
			mws_log(MWS_LOG_INFO, "session %u was abandoned", monitor->session_id);
			stop(monitor);
		}
	}
}

static bool run(struct monitor *monitor, struct account *account, struct wl_event_loop *loop,
		struct mws_error *error)
{
	static const int signals[] = { SIGHUP, SIGINT, SIGTERM, SIGCHLD };
	struct wl_event_source *sources[MWS_LENGTH(signals)];
	for (size_t i = 0; i < MWS_LENGTH(signals); i++)
		sources[i] = wl_event_loop_add_signal(loop, signals[i], handle_signal, monitor);

	monitor->session =
		account_start_helper(account, loop, (char *[]){ "mws-session", NULL },
				     &session_listener, monitor, &monitor->session_pid, error);
	bool started = monitor->session;
	if (started)
		watch(monitor, loop);
	peer_destroy(monitor->session);
	descendants_end();
	for (size_t i = 0; i < MWS_LENGTH(signals); i++)
		if (sources[i])
			wl_event_source_remove(sources[i]);
	return started;
}

int main(int argc, char **argv)
{
	mws_log_init("mws-monitor", MWS_LOG_INFO);
	if (argc != 6) {
		mws_log(MWS_LOG_ERROR, "this program is for mwsd to start");
		return EXIT_FAILURE;
	}
	/* Whoever reads the log may go away first. */
	signal(SIGPIPE, SIG_IGN);
	struct monitor monitor = { .grace_us = strtol(argv[2], NULL, 10) * MWS_SECOND,
				   .deadline_us = MWS_NEVER };
	struct mws_error error = { "mwsd is not there" };
	struct wl_event_loop *loop = wl_event_loop_create();
	if (loop)
		monitor.daemon = peer_create(loop, PROCESS_PARENT_FD, HELPER_MAX_BACKLOG,
					     &daemon_listener, &monitor);
	struct account_limits limits = { strtol(argv[4], NULL, 10), strtol(argv[5], NULL, 10) };
	struct account *account =
		monitor.daemon ? account_open(argv[1], argv[3], limits, &error) : NULL;
	bool good = account && descendants_adopt(&error) && run(&monitor, account, loop, &error);
	account_close(account);
	if (!good)
		mws_log(MWS_LOG_ERROR, "%s", error.text);
	/* Last, since to mwsd this says that nothing is left. */
	peer_destroy(monitor.daemon);
	if (loop)
		wl_event_loop_destroy(loop);
	return good ? EXIT_SUCCESS : EXIT_FAILURE;
}
