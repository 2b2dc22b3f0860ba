/* What a top-level asks of the desktop beyond xdg-shell. A desktop that cannot grant it is not
 * asked. */
#pragma once

#include "client/mwsc/display/wayland/window.h"

/* Passes on its inhibitors, its icon, and whether it is modal. */
void wishes_describe(struct window *window);
/* input_serial names the press that led to this, if any. */
void wishes_activate(struct window *window, uint32_t input_serial);
void wishes_finish(struct window *window);
