/* A top-level, and its dealings with the window manager. */
#pragma once

#include "client/mwsc/display/sdl/desktop.h"

void toplevel_describe(struct window *window);
/* There is a new picture: opens the window, or follows a change of size. */
void toplevel_fit(struct window *window);
/* Tells the session what the window manager has decided, if that is news or always is set. */
void toplevel_report(struct window *window, bool always);
void toplevel_note_mapped(struct window *window);
void toplevel_request(struct window *window, const struct mws_msg_window_request *request);

/* A button has gone down at this point of the window. Returns whether that began a resize. */
bool toplevel_take_press(struct window *window, int x, int y);
