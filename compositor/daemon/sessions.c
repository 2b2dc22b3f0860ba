#include "compositor/daemon/sessions.h"

#include "compositor/ipc/helper.h"
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/socket.h>
#include <unistd.h>

struct session {
	struct wl_list link;
	struct sessions *sessions;
	char *user, *address;
	struct mws_msg attach;
	uint8_t attach_space[MWS_MAX_MESSAGE_SIZE]; /* what attach points into */
	/* Until it is first used: */
	int link_fd;
	struct wl_event_source *first_use;
	/* From then on: */
	struct peer *monitor;
};

static int open_roster(const char *user)
{
	const struct passwd *account = getpwnam(user);
	return account ? roster_open(roster_get_own_kind(), account->pw_uid) : -1;
}

static void session_destroy(struct session *session)
{
	if (session->first_use)
		wl_event_source_remove(session->first_use);
	if (session->link_fd >= 0)
		close(session->link_fd);
	peer_destroy(session->monitor);
	wl_list_remove(&session->link);
	free(session->user);
	free(session->address);
	explicit_bzero(session->attach_space, sizeof(session->attach_space));
	free(session);
}

static bool handle_monitor_message(void *data, const struct mws_msg *msg, struct mws_fault *fault)
{
	return mws_msg_unsupported(msg, fault);
}

static void handle_monitor_closed(void *data)
{
	session_destroy(data);
}

static const struct peer_listener monitor_listener = { handle_monitor_message,
						       handle_monitor_closed };

/* Those in the roster, and those of ours that have yet to get there. */
static size_t count_running(const struct sessions *sessions, const char *user)
{
	int folder = open_roster(user);
	size_t listed;
	uint32_t *ids = roster_list(folder, &listed);
	size_t count = listed;
	const struct session *session;
	wl_list_for_each(session, &sessions->list, link) {
		size_t i = 0;
		while (i < listed && ids[i] != session->attach.attach.session_id)
			i++;
		count += i == listed && session->monitor && strcmp(session->user, user) == 0;
	}
	free(ids);
	if (folder >= 0)
		close(folder);
	return count;
}

/* The limit applies only here, so that a user who has reached it can still resume or end one. */
static bool start_monitor(struct session *session, struct mws_error *error)
{
	struct sessions *sessions = session->sessions;
	int limit = sessions->settings->max_sessions;
	if (count_running(sessions, session->user) >= (size_t)limit)
		return mws_fail(error,
				"the limit of %d sessions (MaxSessions) is reached; end one first",
				limit);
	char memory_mib[16], tasks[16];
	snprintf(memory_mib, sizeof(memory_mib), "%d", sessions->settings->session_memory_mib);
	snprintf(tasks, sizeof(tasks), "%d", sessions->settings->session_tasks);
	char *gpus = sessions->settings->gpus ? sessions->settings->gpus : "";
	char *argv[] = { "mws-monitor", session->user, session->address, memory_mib, tasks,
			 gpus,          NULL };
	pid_t pid;
	session->monitor =
		helper_start(sessions->loop, argv, &monitor_listener, session, &pid, error);
	if (!session->monitor)
		return false;
	peer_send_with_fd(session->monitor, &session->attach, session->link_fd);
	explicit_bzero(session->attach_space, sizeof(session->attach_space));
	session->link_fd = -1;
	return true;
}

/* In the session's place, for the link to pass on. */
static void refuse_link(struct session *session, const struct mws_fault *fault)
{
	mws_log(MWS_LOG_INFO, "cannot start session %u of %s: %s",
		session->attach.attach.session_id, session->user, fault->error.text);
	struct mws_channel *link = mws_channel_create(session->link_fd, MWS_MAX_MESSAGE_SIZE);
	session->link_fd = -1;
	if (!link)
		return;
	struct mws_msg msg = mws_fault_message(fault);
	mws_channel_send(link, &msg);
	mws_channel_flush(link);
	mws_channel_destroy(link);
}

static int handle_first_use(int fd, uint32_t mask, void *data)
{
	struct session *session = data;
	wl_event_source_remove(session->first_use);
	session->first_use = NULL;
	/* The end of input is readable too. */
	int waiting = 0;
	struct mws_fault fault = { .code = MWS_ERROR_RESOURCE, .fatal = true };
	if (ioctl(session->link_fd, FIONREAD, &waiting) == 0 && waiting &&
	    !start_monitor(session, &fault.error))
		refuse_link(session, &fault);
	if (!session->monitor)
		session_destroy(session);
	return 0;
}

void sessions_init(struct sessions *sessions, struct wl_event_loop *loop,
		   const struct settings *settings)
{
	*sessions = (struct sessions){ .loop = loop, .settings = settings };
	wl_list_init(&sessions->list);
}

void sessions_finish(struct sessions *sessions)
{
	struct session *session, *next;
	wl_list_for_each_safe(session, next, &sessions->list, link)
		session_destroy(session);
}

static bool copy_terms(struct session *session, const struct mws_msg_attach *attach)
{
	struct mws_writer writer = { .data = session->attach_space,
				     .capacity = sizeof(session->attach_space) };
	struct mws_frame frame;
	struct mws_fault fault;
	return mws_msg_pack(&(struct mws_msg){ .type = MWS_ATTACH, .attach = *attach }, &writer,
			    &frame) &&
		mws_msg_unpack(frame, &session->attach, &fault);
}

static bool start_or_wait(struct session *session, struct mws_error *error)
{
	if (session->attach.attach.command.size)
		return start_monitor(session, error);
	session->first_use = wl_event_loop_add_fd(session->sessions->loop, session->link_fd,
						  WL_EVENT_READABLE, handle_first_use, session);
	return session->first_use || mws_fail(error, "too many open files");
}

int sessions_add(struct sessions *sessions, const char *user, const char *address,
		 struct mws_msg_attach *attach, struct mws_error *error)
{
	attach->session_id = roster_take_id(error);
	if (!attach->session_id)
		return -1;
	struct session *session = calloc(1, sizeof(*session));
	int ends[2];
	if (!session || socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) < 0) {
		mws_fail(error, "cannot make a session: %s", strerror(errno));
		free(session);
		return -1;
	}
	session->sessions = sessions;
	session->user = strdup(user);
	session->address = strdup(address);
	session->link_fd = ends[0];
	wl_list_insert(&sessions->list, &session->link);
	mws_fail(error, "cannot make a session: out of memory, or its command is not fit to run");
	if (session->user && session->address && copy_terms(session, attach) &&
	    start_or_wait(session, error))
		return ends[1];
	close(ends[1]);
	session_destroy(session);
	return -1;
}

size_t sessions_list(const char *user, struct mws_session_entry entries[MWS_MAX_OFFERED])
{
	int folder = open_roster(user);
	if (folder < 0)
		return 0;
	size_t id_count, count = 0;
	uint32_t *ids = roster_list(folder, &id_count);
	struct roster_record record;
	for (size_t i = 0; i < id_count && count < MWS_MAX_OFFERED; i++)
		if (roster_read(folder, ids[i], &record))
			entries[count++] = record.entry;
	free(ids);
	close(folder);
	return count;
}

int sessions_reach(const char *user, uint32_t id, struct roster_record *record)
{
	int folder = open_roster(user);
	if (folder < 0)
		return -1;
	int fd = roster_read(folder, id, record) ? roster_connect(folder, id) : -1;
	close(folder);
	return fd;
}

bool sessions_explain_absence(const char *user, uint32_t id, struct mws_error *error)
{
	int folder = open_roster(user);
	roster_explain_absence(folder, id, error);
	if (folder >= 0)
		close(folder);
	return false;
}
