/* What a program shows under the pointer while it drags. To the terminal it is like a cursor. */
#pragma once

#include "compositor/session/window.h"

struct wlr_drag_icon;

struct drag_icon {
	struct window window; /* its id is 0 while there is none */
	int x, y; /* of the pointer, in the surface */
	struct wl_listener commit;
	struct wl_listener destroy;
};

/* The window lasts as long as wlr_icon, which may be null, or until it is closed. */
void drag_icon_open(struct drag_icon *icon, struct wlr_drag_icon *wlr_icon,
		    struct windows *windows);
void drag_icon_close(struct drag_icon *icon);
