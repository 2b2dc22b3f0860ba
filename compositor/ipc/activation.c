#include "compositor/ipc/activation.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

int activation_listen(const char *folder, const char *name, struct mws_error *error)
{
	struct sockaddr_un address = { .sun_family = AF_UNIX };
	if ((size_t)snprintf(address.sun_path, sizeof(address.sun_path), "%s/%s", folder, name) >=
	    sizeof(address.sun_path)) {
		mws_fail(error, "the path %s is too long for a socket", folder);
		return -1;
	}
	unlink(address.sun_path);
	int fd = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
	if (fd >= 0 && bind(fd, (struct sockaddr *)&address, sizeof(address)) == 0 &&
	    listen(fd, SOMAXCONN) == 0)
		return fd;
	mws_fail(error, "cannot listen on %s: %s", address.sun_path, strerror(errno));
	if (fd >= 0)
		close(fd);
	return -1;
}

pid_t activation_spawn(const char *command, const int *sockets, int count, struct mws_error *error)
{
	/* The daemon wants its own pid there, which only a shell before it can know. */
	char script[256];
	snprintf(script, sizeof(script), "LISTEN_PID=$$ LISTEN_FDS=%d exec %s", count, command);
	char *const argv[] = { "sh", "-c", script, NULL };
	return process_spawn(
		&(struct process_spec){ .program = "/bin/sh",
					.argv = argv,
					.fds = { -1, -1, STDERR_FILENO, count ? sockets[0] : -1 },
					.more_fds = sockets + 1,
					.more_fd_count = count - 1 },
		error);
}
