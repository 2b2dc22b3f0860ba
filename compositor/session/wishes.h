/*
 * What programs ask of the desktop beyond xdg-shell: activation, a parent in another program, and
 * that neither the screen saver nor the desktop's shortcuts come between them and the user.
 */
#pragma once

#include "compositor/session/window.h"

struct wishes {
	struct windows *windows;
	struct wl_list inhibitors;

	struct wl_listener activate;
	struct wl_listener new_idle_inhibitor;
	struct wl_listener new_shortcuts_inhibitor;
	struct wl_listener window_add;
};

bool wishes_init(struct wishes *wishes, struct wl_display *display, struct windows *windows);
/* Call once the programs are gone. */
void wishes_finish(struct wishes *wishes);
