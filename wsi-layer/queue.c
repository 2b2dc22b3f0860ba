#include "wsi-layer/queue.h"

#include "protocol/util/clock.h"

static bool read_until(struct wl_display *display, struct wl_event_queue *queue,
		       int64_t deadline_us)
{
	if (wl_display_prepare_read_queue(display, queue) < 0)
		return true; /* some are here already */
	wl_display_flush(display);
	struct pollfd readable = { .fd = wl_display_get_fd(display), .events = POLLIN };
	if (mws_poll_until(&readable, 1, deadline_us) > 0)
		return wl_display_read_events(display) == 0;
	wl_display_cancel_read(display);
	return true;
}

bool queue_dispatch_until(struct wl_display *display, struct wl_event_queue *queue,
			  const bool *done, int64_t deadline_us)
{
	if (wl_display_dispatch_queue_pending(display, queue) < 0)
		return false;
	while (!*done) {
		if (!read_until(display, queue, deadline_us) ||
		    wl_display_dispatch_queue_pending(display, queue) < 0)
			return false;
		if (mws_now_us() >= deadline_us)
			break;
	}
	return true;
}

static void handle_done(void *data, struct wl_callback *callback, uint32_t time)
{
	*(bool *)data = true;
}

void callback_watch(struct wl_callback *callback, bool *done)
{
	static const struct wl_callback_listener listener = { handle_done };
	*done = false;
	wl_callback_add_listener(callback, &listener, done);
}
