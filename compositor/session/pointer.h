/* The seat's pointer: finds the surface under a point of a flattened window. */
#pragma once

#include "compositor/session/window.h"

struct wlr_seat;

/* Any of the pointer's events, but for a leave. */
void pointer_handle(struct wlr_seat *wlr_seat, const struct window *window,
		    const struct mws_msg_input_event *event);
/* Ends a drag-and-drop, if there is one, without a drop. */
void pointer_cancel_drag(struct wlr_seat *wlr_seat);
void pointer_leave(struct wlr_seat *wlr_seat);
/* The terminal is gone: releases the buttons, and leaves. */
void pointer_reset(struct wlr_seat *wlr_seat);
