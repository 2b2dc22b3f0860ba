/* Which monitor a top-level is on, and at what scale the desktop wants it drawn. */
#pragma once

#include "client/mwsc/display/wayland/window.h"

void place_init(struct window *window);
void place_finish(struct window *window);

/* Tells the session if its monitor, or that monitor's place in the list, has changed. */
void place_update(struct window *window);
