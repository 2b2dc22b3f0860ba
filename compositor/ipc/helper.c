#include "compositor/ipc/helper.h"

#include "protocol/util/process.h"
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

static pid_t spawn(struct process_spec spec, int channel_fd, struct mws_error *error)
{
	char *path = process_find_helper(spec.argv[0], error);
	if (!path)
		return -1;
	spec.program = path;
	spec.fds[PROCESS_PARENT_FD] = channel_fd;
	spec.new_session = true;
	pid_t pid = process_spawn(&spec, error);
	free(path);
	return pid;
}

struct peer *helper_start(struct wl_event_loop *loop, char *const *argv,
			  const struct peer_listener *listener, void *data, pid_t *pid,
			  struct mws_error *error)
{
	struct process_spec spec = { .argv = argv, .fds = { -1, -1, STDERR_FILENO } };
	return helper_start_from(loop, spec, listener, data, pid, error);
}

struct peer *helper_start_from(struct wl_event_loop *loop, struct process_spec spec,
			       const struct peer_listener *listener, void *data, pid_t *pid,
			       struct mws_error *error)
{
	int ends[2] = { -1, -1 };
	struct peer *peer = socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) == 0
		? peer_create(loop, ends[0], HELPER_MAX_BACKLOG, listener, data)
		: NULL;
	if (!peer) {
		mws_fail(error, "cannot start %s: %s", spec.argv[0], strerror(errno));
	} else if ((*pid = spawn(spec, ends[1], error)) < 0) {
		peer_destroy(peer);
		peer = NULL;
	}
	if (ends[1] >= 0)
		close(ends[1]);
	return peer;
}
