/* A part of the session that has messages of its own with the owner's terminal. */
#pragma once

#include "compositor/ipc/peer.h"

#define MAX_FEATURES 4

/* Embedded in that part. Neither a guest nor a terminal at the greeter reaches one. */
struct feature {
	/* A terminal has come, and knows of the windows. Both are null just before it goes. */
	void (*attach)(struct feature *feature, struct peer *terminal,
		       const struct mws_msg_attach *terms);
	bool (*takes)(const struct mws_msg *msg);
	/* As peer_listener.message. */
	bool (*handle)(struct feature *feature, const struct mws_msg *msg, struct mws_fault *fault);
};
