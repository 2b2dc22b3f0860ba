/* A copy of one window's picture, and its way to the screen: without shadow, and to scale. */
#pragma once

#include "client/lib/pictures.h"
#include <SDL3/SDL.h>
#include <X11/Xlib.h>

struct canvas {
	pixman_image_t *image; /* null until there is a picture */
	struct mws_msg_draw_shape shape;
	pixman_region32_t unread, unshown; /* in the picture's pixels */
	bool stale; /* the window needs painting whole */
	pixman_region32_t outline; /* as the X server has it; empty for a plain rectangle */
	pixman_region32_t rim; /* a line around it, in place of the shadow */
};

void canvas_init(struct canvas *canvas);
void canvas_finish(struct canvas *canvas);

bool canvas_read(struct canvas *canvas, const struct mws_picture *picture);
/* Paints a box of target from the picture, whose point x, y is at its corner. scale is in 120ths.
 */
void canvas_paint(const struct canvas *canvas, pixman_image_t *target, int x, int y, int scale,
		  pixman_box32_t box);
/* Shows what has changed of the geometry. On failure, SDL_GetError says why. */
bool canvas_show(struct canvas *canvas, SDL_Window *window, int scale, bool dimmed);
/* Cuts the transparent parts out of the window. */
void canvas_outline(struct canvas *canvas, Display *x11, Window xid, int width, int height,
		    int scale);
