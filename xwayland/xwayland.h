/* X11 programs, through Xwayland. To the rest of the session theirs are windows like any other. */
#pragma once

#include "compositor/session/seat.h"

struct xwayland;

/* Sets DISPLAY. Nothing runs until a program connects to it. */
struct xwayland *xwayland_create(struct wl_display *display, struct surfaces *surfaces,
				 struct windows *windows, struct seat *seat,
				 struct mws_error *error);
void xwayland_destroy(struct xwayland *xwayland);
