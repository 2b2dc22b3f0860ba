/* Asks the compositor to lock or confine the pointer, as a program wishes. */
#pragma once

#include "client/mwsc/display/pointer.h"
#include "client/mwsc/display/wayland/globals.h"

struct lock {
	struct pointer *pointer;
	const struct globals *globals;
	struct wl_pointer *wl_pointer;
	struct mws_msg_pointer_lock asked;
	/* One of these at most. */
	struct zwp_locked_pointer_v1 *locked;
	struct zwp_confined_pointer_v1 *confined;
};

void lock_init(struct lock *lock, struct pointer *pointer, const struct globals *globals,
	       struct wl_pointer *wl_pointer);
/* These do nothing to a zeroed lock. Finishing frees the pointer until the next update. */
void lock_finish(struct lock *lock);
void lock_update(struct lock *lock);
