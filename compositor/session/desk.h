/*
 * Runs mws-desk beside the session's bus, and carries messages between it and the terminal:
 * notifications, tray icons, links and the desktop's appearance.
 */
#pragma once

#include "compositor/ipc/peer.h"
#include "compositor/session/bus.h"

struct desk {
	int icon_count; /* programs that the user can reach through the tray */
	struct {
		struct wl_signal change; /* of icon_count */
	} events;

	struct wl_event_loop *loop;
	struct peer *helper; /* null unless it runs */
	pid_t pid;
	int starts;
	struct peer *terminal;
	uint32_t capabilities;
	struct mws_msg state; /* the terminal's MWS_DESK_STATE; of type 0 until it has come */
	struct wl_listener bus_start;
};

void desk_init(struct desk *desk, struct wl_event_loop *loop);
/* From now on it starts with the bus. Sets the variables that lead programs to it. */
void desk_serve(struct desk *desk, struct bus *bus);
void desk_finish(struct desk *desk);

/* terminal may be null. */
void desk_attach(struct desk *desk, struct peer *terminal, uint32_t capabilities);
/* MWS_DESK_STATE, MWS_NOTIFY_EVENT and MWS_TRAY_EVENT. */
bool desk_handle(struct desk *desk, const struct mws_msg *msg, struct mws_fault *fault);
