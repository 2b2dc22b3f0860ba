/* Between the compositor's surfaces, which input events name, and the session's windows. */
#pragma once

#include "client/mwsc/display/input.h"
#include <wayland-client.h>

/* 0 for a surface that we have destroyed meanwhile. */
uint32_t input_window_id(struct wl_surface *wl_surface);
/* Null for a window that has gone. */
struct wl_surface *input_find_surface(const struct input *input, uint32_t window_id);
