#include "compositor/daemon/sessions.h"

#include "compositor/ipc/helper.h"
#include <errno.h>
#include <openssl/rand.h>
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
	struct mws_msg_attach attach;
	/* Until it is first used: */
	int link_fd;
	struct wl_event_source *first_use;
	/* From then on: */
	struct peer *monitor;
};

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
	free(session);
}

static bool handle_monitor_message(void *data, const struct mws_msg *msg, struct mws_fault *fault)
{
	return mws_msg_unsupported(msg, fault);
}

static void handle_monitor_closed(void *data)
{
	struct session *session = data;
	mws_log(MWS_LOG_INFO, "session %u of %s has ended", session->attach.session_id,
		session->user);
	session_destroy(session);
}

static const struct peer_listener monitor_listener = { handle_monitor_message,
						       handle_monitor_closed };

static bool start_monitor(struct session *session)
{
	const struct settings *settings = session->sessions->settings;
	char grace_s[16], memory_mib[16], tasks[16];
	snprintf(grace_s, sizeof(grace_s), "%d", settings->grace_s);
	snprintf(memory_mib, sizeof(memory_mib), "%d", settings->session_memory_mib);
	snprintf(tasks, sizeof(tasks), "%d", settings->session_tasks);
	struct mws_error error;
	pid_t pid;
	session->monitor = helper_start(session->sessions->loop,
					(char *[]){ "mws-monitor", session->user, grace_s,
						    session->address, memory_mib, tasks, NULL },
					&monitor_listener, session, &pid, &error);
	if (!session->monitor) {
		mws_log(MWS_LOG_ERROR, "session %u: %s", session->attach.session_id, error.text);
		return false;
	}
	peer_send_with_fd(session->monitor,
			  &(struct mws_msg){ .type = MWS_ATTACH, .attach = session->attach },
			  session->link_fd);
	session->link_fd = -1;
	return true;
}

static int handle_first_use(int fd, uint32_t mask, void *data)
{
	struct session *session = data;
	wl_event_source_remove(session->first_use);
	session->first_use = NULL;
	/* The end of input is readable too. */
	int waiting = 0;
	if (ioctl(session->link_fd, FIONREAD, &waiting) < 0 || !waiting || !start_monitor(session))
		session_destroy(session);
	return 0;
}

void sessions_init(struct sessions *sessions, struct wl_event_loop *loop,
		   const struct settings *settings)
{
	*sessions = (struct sessions){ .loop = loop, .settings = settings };
	wl_list_init(&sessions->list);
	/* Ids count on from a random start, so that they miss those of an earlier mwsd. */
	RAND_bytes((uint8_t *)&sessions->last_id, sizeof(sessions->last_id));
	sessions->last_id /= 2;
}

void sessions_finish(struct sessions *sessions)
{
	struct session *session, *next;
	wl_list_for_each_safe(session, next, &sessions->list, link)
		session_destroy(session);
}

/* Returns the link's end. */
static int open_socket(struct session *session)
{
	int ends[2];
	if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) < 0)
		return -1;
	session->link_fd = ends[0];
	session->first_use = wl_event_loop_add_fd(session->sessions->loop, ends[0],
						  WL_EVENT_READABLE, handle_first_use, session);
	if (session->first_use)
		return ends[1];
	close(ends[1]);
	return -1;
}

int sessions_add(struct sessions *sessions, const char *user, const char *address,
		 struct mws_msg_attach *attach, struct mws_error *error)
{
	if (wl_list_length(&sessions->list) >= sessions->settings->max_sessions) {
		mws_fail(error, "the limit of %d sessions (MaxSessions) is reached; end one first",
			 sessions->settings->max_sessions);
		return -1;
	}
	struct session *session = malloc(sizeof(*session));
	if (!session) {
		mws_fail(error, "out of memory");
		return -1;
	}
	attach->session_id = ++sessions->last_id;
	attach->attachment = attach->seat_id = 1;
	*session = (struct session){ .sessions = sessions,
				     .user = strdup(user),
				     .address = strdup(address),
				     .attach = *attach,
				     .link_fd = -1 };
	wl_list_insert(&sessions->list, &session->link);
	int fd = session->user && session->address ? open_socket(session) : -1;
	if (fd < 0) {
		mws_fail(error, "cannot make a session: %s", strerror(errno));
		session_destroy(session);
	}
	return fd;
}
