/*
 * Decides when a session is over: its commands, their children, windows and icons are all gone,
 * and no files are on their way out.
 */
#pragma once

#include "compositor/session/commands.h"
#include "compositor/session/desk.h"
#include "compositor/session/files.h"
#include "compositor/session/window.h"

struct lifetime {
	bool over;

	struct wl_display *display;
	const struct windows *windows;
	const struct commands *commands;
	const struct desk *desk;
	const struct files *files;
	bool had_window;
	struct wl_event_source *timer;
	struct wl_listener window_add;
	struct wl_listener window_remove;
	struct wl_listener command_remove;
	struct wl_listener desk_change;
	struct wl_listener files_rest;
};

bool lifetime_init(struct lifetime *lifetime, struct wl_display *display, struct windows *windows,
		   struct commands *commands, struct desk *desk, struct files *files);
void lifetime_finish(struct lifetime *lifetime);
