/*
 * mws-monitor USER ADDRESS MEMORY_MIB TASKS GPUS: keeps one session. It starts mws-session, records
 * its state, ends it when its time is up, and leaves no process or file behind. It outlives mwsd.
 */
#include "compositor/ipc/descendants.h"
#include "compositor/ipc/descriptors.h"
#include "compositor/ipc/helper.h"
#include "compositor/monitor/account.h"
#include "compositor/monitor/control.h"
#include "compositor/monitor/gamepads.h"
#include "compositor/monitor/life.h"
#include "protocol/util/clock.h"
#include "protocol/util/process.h"
#include "protocol/util/secrets.h"
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

/* For the session to take leave of its terminal. */
#define TIME_TO_STOP_US (2 * MWS_SECOND)
/* Strangers' knocks must never fill the channel to a session that is slow to read. */
#define MAX_KNOCK_BACKLOG 1024
#define MAX_WAIT_MS (3600 * 1000)

struct monitor {
	const char *user;
	struct wl_event_loop *loop;
	struct peer *daemon, *session; /* each null once closed */
	pid_t session_pid; /* 0 once reaped */
	struct control *control; /* null for a session that is not listed */
	struct life life;
	struct gamepads *gamepads; /* null once the session has closed */
	bool allows_gamepads;
	const char *why_ended; /* null until it is stopping */
	int64_t stop_deadline_us;
};

static void stop(struct monitor *monitor, const char *why)
{
	if (monitor->why_ended)
		return;
	monitor->why_ended = why;
	monitor->stop_deadline_us = mws_now_us() + TIME_TO_STOP_US;
	control_withdraw(monitor->control);
	if (monitor->session_pid)
		kill(monitor->session_pid, SIGTERM);
}

static void publish_state(struct monitor *monitor)
{
	struct life *life = &monitor->life;
	life->record.changed_s = time(NULL);
	life->record.ends_s = life->deadline_us == MWS_NEVER
		? 0
		: life->record.changed_s + (life->deadline_us - mws_now_us()) / MWS_SECOND;
	control_publish(monitor->control, &life->record);
}

/* Recorded first, so that whoever the terminal tells can list the session at once. */
static void release(struct monitor *monitor, enum MwsDetachReason reason)
{
	struct life *life = &monitor->life;
	if (reason == MWS_DETACH_ASKED ? life_detach(life, mws_now_us())
				       : life_lose(life, life->serial, mws_now_us()))
		publish_state(monitor);
	if (life->record.entry.state == MWS_SESSION_DETACHED)
		reason = MWS_DETACH_ASKED;
	peer_send(monitor->session,
		  &(struct mws_msg){ .type = MWS_ATTACHMENT_RELEASE,
				     .attachment_release = { life->serial, reason } });
}

/* Passes a request on, with its socket. */
static bool pass_to_session(struct monitor *monitor, struct peer *caller, struct mws_msg msg,
			    struct mws_fault *fault)
{
	int fd = mws_channel_take_fd(peer_get_channel(caller));
	if (fd < 0)
		return mws_fatal(fault, MWS_ERROR_PROTOCOL, "%s came without a socket",
				 mws_msg_name(msg.type));
	if (monitor->why_ended ||
	    (msg.type == MWS_GUEST_KNOCK &&
	     mws_channel_backlog(peer_get_channel(monitor->session)) > MAX_KNOCK_BACKLOG) ||
	    (msg.type == MWS_ATTACH && !life_attach(&monitor->life, &msg.attach))) {
		close(fd);
		return mws_refuse(fault, MWS_ERROR_SESSION, "the session has ended or moved on");
	}
	if (msg.type == MWS_ATTACH) {
		msg.attach.serial = monitor->life.serial;
		monitor->allows_gamepads = msg.attach.capabilities & MWS_CAP_GAMEPADS;
		publish_state(monitor);
	}
	peer_send_with_fd(monitor->session, &msg, fd);
	return true;
}

static bool handle_call(void *data, struct peer *caller, bool trusted, const struct mws_msg *msg,
			struct mws_fault *fault)
{
	struct monitor *monitor = data;
	if (msg->type == MWS_COURIER_SEND || msg->type == MWS_SHARE_CALL ||
	    (msg->type == MWS_GUEST_KNOCK && trusted))
		return pass_to_session(monitor, caller, *msg, fault);
	if (msg->type == MWS_RUN || (msg->type == MWS_ATTACH && trusted))
		return pass_to_session(monitor, caller, *msg, fault);
	if (msg->type == MWS_SESSION_END) {
		stop(monitor, "it was told to");
		return true;
	}
	if (msg->type != MWS_SESSION_DETACH)
		return mws_fatal(fault, MWS_ERROR_PROTOCOL, "%s is not for a monitor",
				 mws_msg_name(msg->type));
	if (monitor->why_ended)
		return mws_refuse(fault, MWS_ERROR_SESSION, "the session has ended");
	release(monitor, MWS_DETACH_ASKED);
	peer_send(caller, msg);
	return true;
}

/* The mwsd that started us sends the first attachment. Later ones come through the roster. */
static bool handle_daemon_message(void *data, const struct mws_msg *msg, struct mws_fault *fault)
{
	struct monitor *monitor = data;
	if (msg->type != MWS_ATTACH || monitor->life.serial)
		return mws_msg_unsupported(msg, fault);
	if (!pass_to_session(monitor, monitor->daemon, *msg, fault))
		return false;
	struct mws_error error;
	if (msg->attach.detached_s &&
	    !(monitor->control = control_create(monitor->loop, monitor->user, &monitor->life.record,
						handle_call, monitor, &error)))
		mws_log(MWS_LOG_ERROR, "session %u can be neither listed nor resumed: %s",
			msg->attach.session_id, error.text);
	return true;
}

static void handle_daemon_closed(void *data)
{
	struct monitor *monitor = data;
	peer_destroy(monitor->daemon);
	monitor->daemon = NULL;
	if (!monitor->life.serial)
		stop(monitor, "mwsd has gone");
}

static bool handle_session_message(void *data, const struct mws_msg *msg, struct mws_fault *fault)
{
	struct monitor *monitor = data;
	struct life *life = &monitor->life;
	switch (msg->type) {
	case MWS_ATTACHMENT_GONE:
		if (life_lose(life, msg->attachment_gone.serial, mws_now_us()))
			publish_state(monitor);
		return true;
	case MWS_ATTACHMENT_RELEASE:
		if (msg->attachment_release.serial == life->serial)
			release(monitor, msg->attachment_release.reason);
		return true;
	case MWS_SESSION_KEEP:
		life->record.keep = true;
		control_publish(monitor->control, &life->record);
		return true;
	case MWS_GAMEPAD:
		if (!monitor->gamepads || (msg->gamepad.present && !monitor->allows_gamepads))
			return mws_refuse(fault, MWS_ERROR_POLICY, "gamepads are not allowed");
		return gamepads_handle(monitor->gamepads, &msg->gamepad, fault);
	case MWS_SUMMARY:
		if (life_summarize(life, &msg->summary))
			control_publish(monitor->control, &life->record);
		return true;
	case MWS_SESSION_END:
		stop(monitor, "its terminal asked");
		return true;
	case MWS_SESSION_ENDED:
		stop(monitor, "its programs exited");
		return true;
	default:
		return mws_msg_unsupported(msg, fault);
	}
}

static void handle_session_closed(void *data)
{
	struct monitor *monitor = data;
	gamepads_destroy(monitor->gamepads);
	monitor->gamepads = NULL;
	peer_destroy(monitor->session);
	monitor->session = NULL;
	const char *cause = "its compositor crashed, or was killed";
	control_record_death(monitor->control, cause);
	stop(monitor, cause);
}

static const struct peer_listener daemon_listener = { handle_daemon_message, handle_daemon_closed };
static const struct peer_listener session_listener = { handle_session_message,
						       handle_session_closed };

static int handle_signal(int number, void *data)
{
	struct monitor *monitor = data;
	if (number != SIGCHLD)
		stop(monitor, "its monitor got a signal");
	int status;
	for (pid_t pid; (pid = waitpid(-1, &status, WNOHANG)) > 0;) {
		if (pid != monitor->session_pid)
			continue;
		monitor->session_pid = 0;
		if (WIFSIGNALED(status) && WTERMSIG(status) != SIGTERM)
			mws_log(MWS_LOG_ERROR, "session %u died: %s", monitor->life.record.entry.id,
				strsignal(WTERMSIG(status)));
	}
	return 0;
}

/* Until the session has exited, and its last words are read. */
static void watch(struct monitor *monitor)
{
	while (monitor->session_pid || !monitor->why_ended) {
		int64_t deadline_us =
			monitor->why_ended ? monitor->stop_deadline_us : monitor->life.deadline_us;
		int64_t left_us = deadline_us - mws_now_us();
		if (left_us > 0)
			wl_event_loop_dispatch(monitor->loop,
					       MWS_MIN(left_us / MWS_MS + 1, MAX_WAIT_MS));
		else if (monitor->why_ended)
			return;
		else if (monitor->life.record.entry.state == MWS_SESSION_GRACE)
			stop(monitor, "it was abandoned (GraceTime)");
		else
			stop(monitor, "it was left detached (DetachedTime)");
	}
}

static void log_end(const struct monitor *monitor)
{
	const struct roster_record *record = &monitor->life.record;
	if (monitor->life.serial)
		mws_log(MWS_LOG_INFO, "ended %s: user %s, device %s, session %u has ended: %s",
			record->origin, monitor->user, record->device, record->entry.id,
			monitor->why_ended);
}

static bool run(struct monitor *monitor, struct account *account, struct mws_error *error)
{
	static const int signals[] = { SIGHUP, SIGINT, SIGTERM, SIGCHLD };
	struct wl_event_source *sources[MWS_LENGTH(signals)];
	for (size_t i = 0; i < MWS_LENGTH(signals); i++)
		sources[i] =
			wl_event_loop_add_signal(monitor->loop, signals[i], handle_signal, monitor);

	monitor->session =
		account_start_helper(account, monitor->loop, (char *[]){ "mws-session", NULL },
				     &session_listener, monitor, &monitor->session_pid, error);
	bool started = monitor->session;
	if (started) {
		monitor->gamepads =
			gamepads_create(monitor->loop, account_get_uid(account), monitor->session);
		watch(monitor);
	}
	gamepads_destroy(monitor->gamepads);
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
	descriptors_keep_spare();
	struct mws_error error = { "mwsd is not there" };
	struct wl_event_loop *loop = wl_event_loop_create();
	struct monitor monitor = {
		.user = argv[1],
		.loop = loop,
		.life = { .record = { .entry.started_s = time(NULL), .monitor_pid = getpid() },
			  .deadline_us = MWS_NEVER },
	};
	if (loop)
		monitor.daemon = peer_create(loop, PROCESS_PARENT_FD, HELPER_MAX_BACKLOG,
					     &daemon_listener, &monitor);
	struct account_limits limits = { strtol(argv[3], NULL, 10), strtol(argv[4], NULL, 10) };
	struct account *account =
		monitor.daemon ? account_open(argv[1], argv[2], limits, &error) : NULL;
	/* After PAM, whose limit is the one for the session to inherit. */
	mws_forbid_core_dumps();
	if (account && *argv[5])
		account_setenv(account, "MWS_GPUS", argv[5]);
	bool good = account && descendants_adopt(&error) && run(&monitor, account, &error);
	account_close(account);
	if (!good)
		mws_log(MWS_LOG_ERROR, "%s", error.text);
	/* Last, since these say that nothing is left. */
	peer_destroy(monitor.daemon);
	log_end(&monitor);
	control_destroy(monitor.control);
	if (loop)
		wl_event_loop_destroy(loop);
	return good ? EXIT_SUCCESS : EXIT_FAILURE;
}
