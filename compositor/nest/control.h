/* A compositor's board, through data control. */
#pragma once

#include "compositor/nest/board.h"
#include <wayland-client.h>

struct control {
	struct board board;
	struct wl_seat *seat;

	char mark[48]; /* a type that only our own offers have */
	struct zwlr_data_control_manager_v1 *manager;
	struct zwlr_data_control_device_v1 *device;
	struct zwlr_data_control_offer_v1 *offers[MWS_SELECTION_COUNT];
	struct zwlr_data_control_source_v1 *sources[MWS_SELECTION_COUNT];
};

/* Give a zeroed control each of the compositor's globals. It connects once it has its two. */
void control_add_global(struct control *control, struct wl_registry *registry, uint32_t name,
			const char *interface, uint32_t version);
/* It can then be used again. */
void control_finish(struct control *control);
