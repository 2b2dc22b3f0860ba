/* An xdg_popup. The terminal's compositor places it, by the rules that the program gave. */
#pragma once

#include "compositor/session/window.h"

struct wlr_xdg_popup;

/* It frees itself with xdg. */
void popup_create(struct wlr_xdg_popup *xdg, struct windows *windows);
