/*
 * The session's own D-Bus, so that a program started here never hands over to its twin at the
 * console. The socket exists from the start; dbus-daemon runs once somebody connects.
 */
#pragma once

#include "protocol/util/log.h"
#include <sys/types.h>
#include <wayland-server-core.h>

struct bus {
	struct {
		struct wl_signal start; /* just before the daemon's */
	} events;

	struct wl_event_loop *loop;
	int socket;
	struct wl_event_source *source; /* the socket, or else the running daemon */
	pid_t pid;
	int starts;
};

/* Listens in runtime_dir, and sets DBUS_SESSION_BUS_ADDRESS. */
bool bus_init(struct bus *bus, struct wl_event_loop *loop, const char *runtime_dir,
	      struct mws_error *error);
void bus_finish(struct bus *bus);
