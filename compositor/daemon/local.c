#include "compositor/daemon/local.h"

#include "protocol/trust/local_socket.h"
#include <stdlib.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
	PAUSE_MS = 100,
};

struct local {
	struct mws_path path;
	int fd;
	struct wl_event_source *source, *pause;
	local_handler *handler;
	void *data;
};

static int handle_caller(int fd, uint32_t mask, void *data)
{
	struct local *local = data;
	int caller = accept4(local->fd, NULL, NULL, SOCK_CLOEXEC | SOCK_NONBLOCK);
	uid_t uid;
	if (caller < 0) {
		/* Out of descriptors, the socket stays readable: do not spin on it. */
		wl_event_source_fd_update(local->source, 0);
		wl_event_source_timer_update(local->pause, PAUSE_MS);
	} else if (mws_local_socket_get_peer(caller, &uid) && (getuid() == 0 || uid == getuid())) {
		local->handler(local->data, caller, uid);
	} else {
		close(caller);
	}
	return 0;
}

static int handle_pause_over(void *data)
{
	struct local *local = data;
	return wl_event_source_fd_update(local->source, WL_EVENT_READABLE);
}

static int listen_at(struct mws_path *path, struct mws_error *error)
{
	if (getuid() != 0) {
		if (!mws_local_socket_get_own(path))
			mws_fail(error, "XDG_RUNTIME_DIR is not set");
		else if (mws_path_make_parents(path->text, error))
			return mws_local_socket_listen(path->text, 0600, error);
		return -1;
	}
	*path = (struct mws_path){ MWS_SYSTEM_LOCAL_SOCKET };
	if (mkdir(MWS_SYSTEM_RUNTIME_DIR, 0755) == 0)
		chmod(MWS_SYSTEM_RUNTIME_DIR, 0755);
	return mws_local_socket_listen(path->text, 0666, error);
}

struct local *local_create(struct wl_event_loop *loop, local_handler *handler, void *data)
{
	struct mws_error error = { "out of memory" };
	struct local *local = calloc(1, sizeof(*local));
	if (local && (local->fd = listen_at(&local->path, &error)) >= 0) {
		local->handler = handler;
		local->data = data;
		local->source = wl_event_loop_add_fd(loop, local->fd, WL_EVENT_READABLE,
						     handle_caller, local);
		local->pause = wl_event_loop_add_timer(loop, handle_pause_over, local);
		if (local->source && local->pause)
			return local;
	}
	mws_log(MWS_LOG_INFO, "mwsc -l will not reach this mwsd: %s", error.text);
	local_destroy(local);
	return NULL;
}

void local_destroy(struct local *local)
{
	if (!local)
		return;
	if (local->source)
		wl_event_source_remove(local->source);
	if (local->pause)
		wl_event_source_remove(local->pause);
	if (local->fd >= 0) {
		unlink(local->path.text);
		close(local->fd);
	}
	free(local);
}
