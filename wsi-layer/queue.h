/* Wayland events, on a connection that the driver and the program read as well. */
#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <wayland-client.h>

/*
 * Dispatches the queue until that sets *done, or until the deadline; once at least. False if the
 * connection has failed.
 */
bool queue_dispatch_until(struct wl_display *display, struct wl_event_queue *queue,
			  const bool *done, int64_t deadline_us);

/* Has callback's event set *done. The caller destroys it. */
void callback_watch(struct wl_callback *callback, bool *done);
