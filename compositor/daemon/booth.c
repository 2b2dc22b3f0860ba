#include "compositor/daemon/booth.h"

#include "compositor/ipc/helper.h"
#include <errno.h>
#include <signal.h>
#include <string.h>
#include <sys/pidfd.h>
#include <sys/socket.h>
#include <unistd.h>

/* All that a stranger's greeter gets of root's environment. */
static const char *const shared[] = { "LANG=", "LANGUAGE=", "LC_ALL=",   "LC_MESSAGES=",
				      "PATH=", "TZ=",       "MWS_DEBUG=" };

static void pick_environment(char *picked[MWS_LENGTH(shared) + 1])
{
	for (size_t i = 0; i < MWS_LENGTH(shared); i++) {
		char **entry = environ;
		while (*entry && strncmp(*entry, shared[i], strlen(shared[i])) != 0)
			entry++;
		if (*entry)
			*picked++ = *entry;
	}
	*picked = NULL;
}

static bool ignore_message(void *data, const struct mws_msg *msg, struct mws_fault *fault)
{
	return true;
}

static void ignore_end(void *data)
{
}

/* The compositor reports as it would to a monitor. */
static const struct peer_listener compositor_listener = { ignore_message, ignore_end };

bool booth_init(struct booth *booth, struct wl_event_loop *loop, const char *folders,
		const struct peer_listener *listener, void *data, struct mws_error *error)
{
	*booth = (struct booth){ .pid_fds = { -1, -1 } };
	int wayland[2];
	if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, wayland) < 0)
		return mws_fail(error, "cannot start the greeter: %s", strerror(errno));
	char *environment[MWS_LENGTH(shared) + 1];
	pick_environment(environment);
	const struct {
		char *argv[3];
		const struct peer_listener *listener;
		struct peer **peer;
	} parts[] = {
		{ { "mws-session", "--greeter" }, &compositor_listener, &booth->compositor },
		{ { "mwsdm", (char *)folders }, listener, &booth->program },
	};
	for (size_t i = 0; i < MWS_LENGTH(parts); i++) {
		struct process_spec spec = { .argv = parts[i].argv,
					     .envp = getuid() == 0 ? environment : NULL,
					     .fds = { wayland[i], -1, STDERR_FILENO } };
		pid_t pid;
		*parts[i].peer =
			helper_start_from(loop, spec, parts[i].listener, data, &pid, error);
		if (!*parts[i].peer)
			break;
		/* The main loop reaps it, after which its id may be another's. */
		booth->pid_fds[i] = pidfd_open(pid, 0);
	}
	close(wayland[0]);
	close(wayland[1]);
	return booth->program;
}

void booth_finish(struct booth *booth)
{
	for (size_t i = MWS_LENGTH(booth->pid_fds); i--;) {
		if (booth->pid_fds[i] < 0)
			continue;
		pidfd_send_signal(booth->pid_fds[i], SIGKILL, NULL, 0);
		close(booth->pid_fds[i]);
	}
	peer_destroy(booth->program);
	peer_destroy(booth->compositor);
}
