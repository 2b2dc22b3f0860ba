/* The list of the user's programs, on its way from mws-apps to the terminal. */
#pragma once

#include "compositor/ipc/peer.h"

/* Zeroed, it is idle. */
struct catalogue {
	struct peer *helper, *terminal;
	pid_t pid;
};

/* Call stop before terminal goes. */
bool catalogue_start(struct catalogue *catalogue, struct wl_event_loop *loop, struct peer *terminal,
		     const struct mws_msg_apps_request *request, struct mws_fault *fault);
void catalogue_stop(struct catalogue *catalogue);
