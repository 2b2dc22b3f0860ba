/*
 * The session's gamepads, as devices of this machine that only its user can open.
 *
 * Whoever holds /dev/uinput can make a keyboard, and type at the console. So the descriptors stay
 * here, and the session sends only the state of a gamepad's fixed controls.
 */
#pragma once

#include "compositor/ipc/peer.h"
#include <sys/types.h>

struct gamepads;

/* MWS_RUMBLE goes to session, which must outlive them. */
struct gamepads *gamepads_create(struct wl_event_loop *loop, uid_t user, struct peer *session);
void gamepads_destroy(struct gamepads *gamepads);

bool gamepads_handle(struct gamepads *gamepads, const struct mws_msg_gamepad *state,
		     struct mws_fault *fault);
