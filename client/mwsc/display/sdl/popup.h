/* Menus and tooltips. X11 leaves placing and dismissing them to us. */
#pragma once

#include "client/mwsc/display/sdl/desktop.h"

/* Once its parent is shown, places it, opens it and follows its size. */
void popup_update(struct window *window);
/* The top-level whose menu is open, or null. */
struct window *popups_find_owner(const struct desktop *desktop);
void popups_dismiss(struct desktop *desktop);
