/* A Wayland connection that an event loop drives. */
#pragma once

#include <wayland-client.h>
#include <wayland-server-core.h>

/* Zeroed, it is closed. */
struct connection {
	struct wl_display *display;
	struct wl_event_source *source;
	bool lost;
};

/* Owns display, even on failure. */
bool connection_open(struct connection *connection, struct wl_event_loop *loop,
		     struct wl_display *display);
void connection_close(struct connection *connection);
/* Before each wait. */
void connection_flush(struct connection *connection);
