#include "compositor/session/bus.h"

#include "compositor/session/hook.h"
#include "protocol/util/subprocess.h"
#include <ctype.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/pidfd.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
	MAX_STARTS = 5,
};

static void await_client(struct bus *bus);

static int handle_daemon_exit(int fd, uint32_t mask, void *data)
{
	struct bus *bus = data;
	source_clear(&bus->source);
	waitpid(bus->pid, NULL, 0);
	await_client(bus);
	return 0;
}

static int handle_client(int fd, uint32_t mask, void *data)
{
	/* Socket activation wants the daemon's own pid, which only a shell before it can know. */
	static char *const argv[] = {
		"sh", "-c",
		"LISTEN_PID=$$ LISTEN_FDS=1 exec dbus-daemon --session --nofork "
		"--nopidfile --nosyslog --address=systemd:",
		NULL
	};
	struct bus *bus = data;
	source_clear(&bus->source);
	bus->starts++;
	wl_signal_emit_mutable(&bus->events.start, NULL);
	struct mws_error error;
	bus->pid = process_spawn(&(struct process_spec){ .program = "/bin/sh",
							 .argv = argv,
							 .fds = { -1, -1, -1, bus->socket } },
				 &error);
	if (bus->pid < 0) {
		mws_log(MWS_LOG_ERROR, "%s", error.text);
		await_client(bus);
		return 0;
	}
	int pidfd = pidfd_open(bus->pid, 0);
	if (pidfd >= 0) {
		bus->source = wl_event_loop_add_fd(bus->loop, pidfd, WL_EVENT_READABLE,
						   handle_daemon_exit, bus);
		close(pidfd);
	}
	return 0;
}

static void await_client(struct bus *bus)
{
	if (bus->starts < MAX_STARTS) {
		bus->source = wl_event_loop_add_fd(bus->loop, bus->socket, WL_EVENT_READABLE,
						   handle_client, bus);
		return;
	}
	/* With the socket closed, programs fail at once instead of waiting. */
	mws_log(MWS_LOG_ERROR,
		"dbus-daemon keeps failing, or is not installed; going on without it");
	bus_finish(bus);
}

static bool export_address(const char *path)
{
	char address[sizeof("unix:path=") + 3 * sizeof(((struct sockaddr_un *)0)->sun_path)];
	char *end = stpcpy(address, "unix:path=");
	for (const unsigned char *c = (const unsigned char *)path; *c; c++)
		end += isalnum(*c) || strchr("-_/.", *c) ? sprintf(end, "%c", *c)
							 : sprintf(end, "%%%02x", *c);
	return setenv("DBUS_SESSION_BUS_ADDRESS", address, 1) == 0;
}

bool bus_init(struct bus *bus, struct wl_event_loop *loop, const char *runtime_dir,
	      struct mws_error *error)
{
	*bus = (struct bus){ .loop = loop, .socket = -1 };
	wl_signal_init(&bus->events.start);
	struct sockaddr_un address = { .sun_family = AF_UNIX };
	if ((size_t)snprintf(address.sun_path, sizeof(address.sun_path), "%s/bus", runtime_dir) >=
	    sizeof(address.sun_path))
		return mws_fail(error, "the path %s is too long for a socket", runtime_dir);
	bus->socket = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
	if (bus->socket < 0 ||
	    bind(bus->socket, (struct sockaddr *)&address, sizeof(address)) < 0 ||
	    listen(bus->socket, SOMAXCONN) < 0 || !export_address(address.sun_path))
		return mws_fail(error, "cannot listen on %s: %s", address.sun_path,
				strerror(errno));
	await_client(bus);
	return true;
}

void bus_finish(struct bus *bus)
{
	source_clear(&bus->source);
	if (bus->socket >= 0)
		close(bus->socket);
	bus->socket = -1;
}
