/* xdg-dialog, by which a program says that a dialog is modal. wlroots 0.18 lacks it. */
#pragma once

#include <stdbool.h>
#include <wayland-server-core.h>

bool modal_create_global(struct wl_display *display);
