/* Feeds the keyboard from X11: its layout, modifiers and focus, and SDL's keys and composed text.
 */
#pragma once

#include "client/mwsc/display/sdl/desktop.h"

struct keys {
	struct desktop *desktop;
	int xkb_event;
	bool layout_changed;
	bool has_method; /* the user runs an input method */
	bool sent_key; /* for the press that SDL may now also give as text */
	bool down[UINT8_MAX + 1]; /* by key code: pressed, and not released since */
	struct mws_msg_text_field field; /* that the input method serves; without its text */
};

bool keys_init(struct keys *keys, struct desktop *desktop, struct mws_error *error);
void keys_announce(struct keys *keys);

/* These ignore what is not theirs. */
void keys_handle_x11(struct keys *keys, const XEvent *event);
void keys_handle_sdl(struct keys *keys, const SDL_Event *event);
/* After each batch of events. */
void keys_flush(struct keys *keys);
void keys_set_field(struct keys *keys, const struct mws_msg_text_field *field);
