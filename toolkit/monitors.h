/* Where the compositor's monitors are, for a window that a kiosk stretches across them all. */
#pragma once

#include "toolkit/paint.h"
#include <mws_protocol.h>
#include <wayland-client.h>

struct monitors {
	struct monitor {
		struct monitors *monitors; /* null for a free place */
		uint32_t name;
		struct wl_output *output;
		struct zxdg_output_v1 *xdg_output;
		struct box box;
	} list[MWS_MAX_OUTPUTS];
	struct zxdg_output_manager_v1 *manager;
	bool changed; /* for the caller to clear */
};

/* Pass every global of the registry, and every one that goes. */
void monitors_add_global(struct monitors *monitors, struct wl_registry *registry, uint32_t name,
			 const char *interface);
void monitors_remove_global(struct monitors *monitors, uint32_t name);

/*
 * If a window of this size covers all the monitors, gives their places in it, starting with the
 * one in its top left corner. Otherwise gives the whole window. Returns how many.
 */
size_t monitors_divide(const struct monitors *monitors, int width, int height,
		       struct box parts[MWS_MAX_OUTPUTS]);
