/*
 * A drop of files, put off until they have arrived. A program that read the list while the drag
 * hovered will not read it again, so that drag is withdrawn, and later acted out anew.
 */
#pragma once

#include "compositor/session/seat.h"

/* Returns where to write the list of URIs, once they are true; or -1. */
int late_drop_create(struct wl_list *drops, struct seat *seat,
		     const struct mws_msg_drag_event *place);
void late_drops_destroy(struct wl_list *drops);
