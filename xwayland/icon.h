/* The icon that an X11 window names in _NET_WM_ICON. */
#pragma once

#include "compositor/session/window.h"
#include <xcb/xcb.h>

/* A list of icons that is larger than this is refused whole. */
#define X11_MAX_ICON_BYTES (4 << 20)

/* Gives window the icon that best suits the wire's limit, or none. */
void x11_icon_fetch(struct window *window, xcb_connection_t *connection, xcb_window_t id,
		    xcb_atom_t property);
