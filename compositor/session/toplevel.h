/* An xdg_toplevel. It is a window from its initial commit until it is unmapped. */
#pragma once

#include "compositor/session/window.h"

struct wlr_server_decoration_manager;
struct wlr_xdg_toplevel;
struct wlr_xdg_toplevel_decoration_v1;

/* It frees itself with xdg. */
void toplevel_create(struct wlr_xdg_toplevel *xdg, struct windows *windows,
		     const struct wlr_server_decoration_manager *kde_decorations);
void toplevel_add_decoration(struct wlr_xdg_toplevel_decoration_v1 *decoration);
void toplevel_set_modal(struct wlr_xdg_toplevel *xdg, bool modal);
