/* Feeds the pointer from X11, and holds it for games. */
#pragma once

#include "client/mwsc/display/sdl/desktop.h"

struct mouse {
	struct desktop *desktop;
	struct mws_msg_pointer_lock lock; /* in force */
	bool grab_lost; /* SDL ends any grab when the focus changes */
	bool holds_drag; /* by a grab of ours, in place of the one that its press made */
};

/* Whether SDL may see this event. */
bool mouse_shares(const struct mouse *mouse, const XEvent *event);
/* These ignore what is not theirs. */
void mouse_handle_x11(struct mouse *mouse, const XEvent *event);
void mouse_handle_sdl(struct mouse *mouse, const SDL_Event *event);

/* Holds the pointer while a menu is open, so that a click elsewhere comes to us. */
void mouse_update_grab(struct mouse *mouse);
/* Brings the lock into line with the pointer's wish. */
void mouse_update_lock(struct mouse *mouse);
