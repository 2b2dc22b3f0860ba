#pragma once

#include "client/mwsc/display/keyboard.h"
#include "client/mwsc/display/wayland/input.h"

/* Feeds the keyboard from wl_keyboard, until the caller releases that. */
void keyboard_listen(struct keyboard *keyboard, struct wl_keyboard *wl_keyboard);
