/* The pointer's look while it is over our windows. */
#pragma once

#include "client/mwsc/display/sdl/desktop.h"

struct cursor {
	const struct window *window; /* a cursor window, or null */
	SDL_Cursor *sdl;
};

/* A cursor window; or else a shape; or with neither, nothing. Call again once it is redrawn. */
void cursor_set(struct cursor *cursor, const struct window *window, uint8_t shape);
