/*
 * A top-level. Each configure goes to the program, and is acknowledged together with the picture
 * that answers it, so that the compositor sees a resize whole.
 */
#pragma once

#include "client/mwsc/display/wayland/window.h"

/* Makes the top-level on the first call. */
void toplevel_describe(struct window *window);
/* Tells a new attachment of its state. */
void toplevel_announce(struct window *window);
/* The user has asked to close it. */
void toplevel_close(struct window *window);
void toplevel_finish(struct window *window);

void toplevel_request(struct window *window, const struct mws_msg_window_request *request);
/* Whether a picture of this shape may be shown. */
bool toplevel_can_show(const struct window *window, const struct mws_msg_draw_shape *shape);
/* Call between drawing and committing. */
void toplevel_note_drawn(struct window *window);
