/* A remote desktop session of Mutter's, with one virtual monitor. It is opened again if it closes.
 */
#pragma once

#include "protocol/desk/dbus.h"
#include <wayland-server-core.h>

#define REMOTE_DESKTOP "org.gnome.Mutter.RemoteDesktop"
#define REMOTE_SESSION REMOTE_DESKTOP ".Session"

struct remote_listener {
	/* The monitor's pictures are at this PipeWire node. */
	void (*started)(void *data, uint32_t node_id);
	void (*stopped)(void *data);
};

struct remote {
	sd_bus *bus;
	char session[256], stream[256]; /* objects' paths; empty while there are none */
	double unit; /* the pixels in one unit of the pointer's position */

	sd_bus_slot *call;
	struct wl_event_source *timer;
	const struct remote_listener *listener;
	void *data;
};

/* It waits for the shell to appear, and lasts as long as the process. */
bool remote_init(struct remote *remote, struct wl_event_loop *loop, sd_bus *bus,
		 const struct remote_listener *listener, void *data);
/* Calls a method of the session, if there is one, and does not wait. */
void remote_tell(const struct remote *remote, const char *method, const char *types, ...);
