/* The session's side of mws-nest, which runs a whole desktop: see nest/mws-nest-v1.xml. */
#pragma once

#include "compositor/session/seat.h"

struct nests {
	struct wl_list resources;
	struct wlr_keyboard *keyboard;
	uint32_t layout; /* as they were last told */
	bool offers_data_control;
	struct wl_listener modifiers;
	struct wl_listener window_add;
};

bool nests_init(struct nests *nests, struct wl_display *display, struct windows *windows,
		struct seat *seat);
/* Call once the programs are gone. */
void nests_finish(struct nests *nests);
