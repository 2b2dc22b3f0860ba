#include "compositor/nest/bus.h"

#include "protocol/util/subprocess.h"
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

sd_bus *bus_start(struct mws_error *error)
{
	/* A service that came before the desktop's display would show its windows outside. */
	static char *const argv[] = {
		"env",      "-u",         "WAYLAND_DISPLAY",   "dbus-daemon", "--session",
		"--nofork", "--nosyslog", "--print-address=3", NULL
	};
	int ends[2];
	if (pipe2(ends, O_CLOEXEC) < 0) {
		mws_fail(error, "cannot start dbus-daemon: %s", strerror(errno));
		return NULL;
	}
	process_spawn(&(struct process_spec){ .program = argv[0],
					      .argv = argv,
					      .fds = { -1, -1, -1, ends[1] } },
		      error);
	close(ends[1]);
	char address[1024] = "";
	ssize_t size = read(ends[0], address, sizeof(address) - 1);
	close(ends[0]);
	address[strcspn(address, "\n")] = '\0';
	sd_bus *bus = NULL;
	if (size <= 0 || setenv("DBUS_SESSION_BUS_ADDRESS", address, 1) < 0 ||
	    sd_bus_open_user(&bus) < 0)
		mws_fail(error, "dbus-daemon does not start; is it installed?");
	return bus;
}

void bus_export(sd_bus *bus, const char *name, const char *value)
{
	sd_bus_call_method_async(bus, NULL, "org.freedesktop.DBus", "/org/freedesktop/DBus",
				 "org.freedesktop.DBus", "UpdateActivationEnvironment", NULL, NULL,
				 "a{ss}", 1, name, value);
}
