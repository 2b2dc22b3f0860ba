/* A popup, which the user's compositor places by the program's own rules. */
#pragma once

#include "client/mwsc/display/wayland/window.h"

/* Its rules changed. */
void popup_describe(struct window *window);
/* Makes the popup, if that is still to do and its parent shows by now. */
void popup_open(struct window *window);
void popup_finish(struct window *window);
