/* The desktop's compositor, as its Wayland client. It is looked for again if it restarts. */
#pragma once

#include "compositor/nest/connection.h"
#include "compositor/nest/control.h"
#include <systemd/sd-bus.h>

struct inner {
	struct connection connection;
	struct control control; /* never connected, if the compositor has no data control */

	struct wl_event_loop *loop;
	sd_bus *bus;
	struct wl_registry *registry;
	struct wl_event_source *timer;
	int wait_ms;
};

/* Services on bus get its display. It lasts as long as the process. */
bool inner_init(struct inner *inner, struct wl_event_loop *loop, sd_bus *bus);
/* Before each wait. */
void inner_prepare(struct inner *inner);
