/* The user's monitors. The session mirrors the one that a window entered last. */
#pragma once

#include "client/mwsc/display/backend.h"
#include "client/mwsc/display/wayland/globals.h"

struct outputs {
	struct display *display;
	const struct globals *globals;
	struct wl_registry *registry;
	struct wl_list list; /* the mirrored one first */
	struct mws_msg_output told;
};

void outputs_init(struct outputs *outputs, struct display *display, const struct globals *globals);
void outputs_finish(struct outputs *outputs);

/* Tells the session, whatever it was told before. */
void outputs_announce(struct outputs *outputs);
void outputs_note_entered(struct outputs *outputs, struct wl_output *wl_output);
