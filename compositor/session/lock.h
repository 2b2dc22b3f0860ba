/*
 * The pointer as games use it: locked or confined, and read as relative motion. The terminal does
 * the holding. We pass on the wish of the surface under the pointer, and then the answer.
 */
#pragma once

#include "compositor/session/bulletin.h"
#include "compositor/session/window.h"
#include <wlr/types/wlr_pointer_constraints_v1.h>

struct lock {
	struct wlr_seat *wlr_seat;
	struct wl_signal *news;
	struct windows *windows;
	struct wlr_pointer_constraints_v1 *constraints;
	struct wlr_relative_pointer_manager_v1 *relative_pointers;

	struct wlr_pointer_constraint_v1 *wish; /* may be null */
	bool granted; /* as its program knows */
	struct mws_msg_pointer_lock told;
	struct mws_msg_pointer_lock held; /* the window and kind of lock that the terminal has */

	struct bulletin bulletin;
	struct wl_listener new_constraint, focus_change;
	struct wl_listener wish_commit, wish_destroy;
};

/* It emits each MWS_POINTER_LOCK on news. */
bool lock_init(struct lock *lock, struct wlr_seat *wlr_seat, struct windows *windows,
	       struct wl_signal *news);
void lock_finish(struct lock *lock);

/* The terminal holds the pointer in this window, in this way; or has let it go. */
void lock_set_held(struct lock *lock, uint32_t window_id, uint32_t kind);
void lock_handle_motion(struct lock *lock, const struct mws_msg_relative_motion *motion);
/* The terminal is gone. Call once the pointer has left. */
void lock_reset(struct lock *lock);
