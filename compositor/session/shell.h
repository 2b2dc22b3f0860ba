/* xdg-shell: Wayland programs' top-levels and popups become windows. */
#pragma once

#include "compositor/session/wishes.h"

struct shell {
	struct windows *windows;
	struct wishes wishes;
	struct wlr_server_decoration_manager *kde_decorations;

	struct wl_listener outputs_change;
	struct wl_listener new_toplevel;
	struct wl_listener new_popup;
	struct wl_listener new_decoration;
};

bool shell_init(struct shell *shell, struct wl_display *display, struct windows *windows);
void shell_finish(struct shell *shell);
