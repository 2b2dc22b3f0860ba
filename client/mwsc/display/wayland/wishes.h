/* What a top-level asks of the desktop beyond xdg-shell. A desktop that cannot grant it is not
 * asked. */
#pragma once

#include "client/mwsc/display/wayland/window.h"

/* Makes or ends its inhibitors, to match these MwsWindowState bits. */
void wishes_inhibit(struct window *window, uint32_t states);
/* input_serial names the press that led to this, if any. */
void wishes_activate(struct window *window, uint32_t input_serial);
void wishes_finish(struct window *window);
