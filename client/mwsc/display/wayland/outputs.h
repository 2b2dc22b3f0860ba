/* The user's monitors, as they come, change and go. */
#pragma once

#include "client/mwsc/display/backend.h"
#include "client/mwsc/display/wayland/globals.h"

struct outputs {
	bool changed; /* since they were last announced */

	struct display *display;
	const struct globals *globals;
	struct wl_registry *registry;
	struct wl_list list;
};

void outputs_init(struct outputs *outputs, struct display *display, const struct globals *globals);
void outputs_finish(struct outputs *outputs);

/* Sends the session the whole list. */
void outputs_announce(struct outputs *outputs);
/* A name outlasts its monitor, unlike a pointer. 0 for one that has gone. */
uint32_t outputs_get_name(struct wl_output *wl_output);
/* The place in that list, from 1, of the sharpest of the named monitors; 0 if none is left. */
uint8_t outputs_choose(const struct outputs *outputs, const uint32_t *names, size_t count);
