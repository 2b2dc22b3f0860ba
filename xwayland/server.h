/*
 * The Xwayland process: started when a program first connects, and again after it has gone.
 *
 * wlroots would do this too, but it tries only displays 0 to 32, and a workstation has more
 * sessions than that.
 */
#pragma once

#include "protocol/util/log.h"
#include <wlr/xwayland/server.h>

struct x11_server {
	/* What wlroots' window manager reads: the display's name, the client, start and ready. */
	struct wlr_xwayland_server wlr;

	int socket, ready_fd;
	struct wl_event_source *source; /* the socket, or the pipe that says "ready" */
	struct wl_listener client_destroy;
	int failures; /* in a row */
};

/* Claims a display number. */
bool x11_server_init(struct x11_server *server, struct wl_display *display,
		     struct mws_error *error);
void x11_server_finish(struct x11_server *server);
