/* Whether an X11 window's picture is all that its top-level shows. */
#pragma once

#include "wsi-layer/chain.h"

struct x11_place {
	xcb_window_t toplevel; /* 0 if the window is gone */
	VkExtent2D extent;
	const char *obstacle; /* why its frames need Xwayland; null if they do not */
};

struct x11_place x11_locate(xcb_connection_t *connection, xcb_window_t window);

/* Xwayland sends no input to a part of a window that it has never had to draw. */
void x11_paint_black(xcb_connection_t *connection, xcb_window_t window, VkExtent2D extent);
