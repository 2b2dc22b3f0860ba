/* Shorthands for the Wayland event loop. */
#pragma once

#include "protocol/util/clock.h"
#include "protocol/util/macros.h"
#include <wayland-server-core.h>

static inline void hook(struct wl_signal *signal, struct wl_listener *listener,
			wl_notify_func_t notify)
{
	listener->notify = notify;
	wl_signal_add(signal, listener);
}

static inline void unhook(struct wl_listener *listener)
{
	wl_list_remove(&listener->link);
}

/* Removes the source, if there is one, and forgets it. */
static inline void source_clear(struct wl_event_source **source)
{
	if (*source)
		wl_event_source_remove(*source);
	*source = NULL;
}

/* Arms timer for a deadline, rounded up to its milliseconds; MWS_NEVER disarms it. */
static inline void timer_set(struct wl_event_source *timer, int64_t deadline_us, int64_t now_us)
{
	int64_t wait_ms = deadline_us == MWS_NEVER
		? 0
		: MWS_CLAMP((deadline_us - now_us + MWS_MS - 1) / MWS_MS, 1, INT32_MAX);
	wl_event_source_timer_update(timer, (int)wait_ms);
}
