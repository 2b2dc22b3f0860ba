/* Tells the monitor what runs in the session, for lists of sessions to show. */
#pragma once

#include "compositor/session/commands.h"
#include "compositor/session/window.h"

struct summary {
	const struct windows *windows;
	const struct commands *commands;
	struct peer *monitor;
	struct wl_event_source *idle;
	struct wl_listener window_add;
	struct wl_listener window_remove;
	struct wl_listener command_add;
};

void summary_init(struct summary *summary, struct windows *windows, struct commands *commands,
		  struct peer *monitor);
void summary_finish(struct summary *summary);
