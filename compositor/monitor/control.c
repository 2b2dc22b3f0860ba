#include "compositor/monitor/control.h"

#include "compositor/ipc/descriptors.h"
#include "compositor/ipc/helper.h"
#include <stdlib.h>
#include <sys/socket.h>
#include <unistd.h>

/* Of the session's user. mwsd and root always get through. */
#define MAX_CALLERS 32
#define RETRY_MS 1000

struct control {
	struct wl_event_loop *loop;
	control_handler handler;
	void *data;
	uint32_t id;
	uid_t owner;
	int folder, socket;
	struct wl_event_source *source;
	struct wl_list callers;

	/* A record that could not be written is tried again, since resuming needs it. */
	const struct roster_record *unwritten;
	struct wl_event_source *retry;
};

struct caller {
	struct wl_list link;
	struct control *control;
	struct peer *peer;
	bool trusted;
};

static void caller_destroy(void *data)
{
	struct caller *caller = data;
	peer_destroy(caller->peer);
	wl_list_remove(&caller->link);
	free(caller);
}

static bool handle_message(void *data, const struct mws_msg *msg, struct mws_fault *fault)
{
	struct caller *caller = data;
	return caller->control->handler(caller->control->data, caller->peer, caller->trusted, msg,
					fault);
}

static const struct peer_listener caller_listener = { handle_message, caller_destroy };

static bool may_call(const struct control *control, int fd, bool *trusted)
{
	struct ucred who;
	if (getsockopt(fd, SOL_SOCKET, SO_PEERCRED, &who, &(socklen_t){ sizeof(who) }) < 0)
		return false;
	*trusted = who.uid == geteuid();
	return *trusted || who.uid == 0 ||
		(who.uid == control->owner && wl_list_length(&control->callers) < MAX_CALLERS);
}

static int handle_connection(int socket, uint32_t mask, void *data)
{
	struct control *control = data;
	int fd = descriptors_accept(socket);
	if (fd < 0)
		return 0;
	bool trusted;
	struct caller *caller = may_call(control, fd, &trusted) ? malloc(sizeof(*caller)) : NULL;
	if (!caller) {
		close(fd);
		return 0;
	}
	*caller = (struct caller){ .control = control, .trusted = trusted };
	wl_list_insert(&control->callers, &caller->link);
	caller->peer = peer_create(control->loop, fd, HELPER_MAX_BACKLOG, &caller_listener, caller);
	if (!caller->peer)
		caller_destroy(caller);
	return 0;
}

static int handle_retry(void *data)
{
	struct control *control = data;
	if (control->unwritten)
		control_publish(control, control->unwritten);
	return 0;
}

static bool enter_roster(struct control *control, const char *user, struct mws_error *error)
{
	const struct passwd *account = getpwnam(user);
	if (!account)
		return mws_fail(error, "there is no user %s", user);
	control->owner = account->pw_uid;
	control->folder = roster_create(account, error);
	if (control->folder < 0)
		return false;
	control->socket = roster_listen(control->folder, control->id, control->owner, error);
	if (control->socket < 0)
		return false;
	control->source = wl_event_loop_add_fd(control->loop, control->socket, WL_EVENT_READABLE,
					       handle_connection, control);
	control->retry = wl_event_loop_add_timer(control->loop, handle_retry, control);
	return (control->source && control->retry) || mws_fail(error, "too many open files");
}

struct control *control_create(struct wl_event_loop *loop, const char *user,
			       const struct roster_record *record, control_handler handler,
			       void *data, struct mws_error *error)
{
	struct control *control = malloc(sizeof(*control));
	if (!control) {
		mws_fail(error, "out of memory");
		return NULL;
	}
	*control = (struct control){ .loop = loop,
				     .handler = handler,
				     .data = data,
				     .id = record->entry.id,
				     .folder = -1,
				     .socket = -1 };
	wl_list_init(&control->callers);
	if (!enter_roster(control, user, error)) {
		control_destroy(control);
		return NULL;
	}
	control_publish(control, record);
	return control;
}

void control_publish(struct control *control, const struct roster_record *record)
{
	if (!control || control->socket < 0)
		return;
	struct mws_error error;
	bool written = roster_write(control->folder, record, control->owner, &error);
	if (!written && !control->unwritten)
		mws_log(MWS_LOG_ERROR, "%s; trying on", error.text);
	control->unwritten = written ? NULL : record;
	wl_event_source_timer_update(control->retry, written ? 0 : RETRY_MS);
}

void control_record_death(struct control *control, const char *cause)
{
	if (control && control->socket >= 0)
		roster_write_epitaph(control->folder, control->id, cause);
}

void control_withdraw(struct control *control)
{
	if (!control || control->socket < 0)
		return;
	roster_remove(control->folder, control->id);
	if (control->source)
		wl_event_source_remove(control->source);
	close(control->socket);
	control->socket = -1;
}

void control_destroy(struct control *control)
{
	if (!control)
		return;
	control_withdraw(control);
	struct caller *caller, *next;
	wl_list_for_each_safe(caller, next, &control->callers, link)
		caller_destroy(caller);
	if (control->retry)
		wl_event_source_remove(control->retry);
	if (control->folder >= 0)
		close(control->folder);
	free(control);
}
