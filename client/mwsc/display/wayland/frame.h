/* A frame from libdecor, for a program that cannot draw its own on a desktop that draws none. */
#pragma once

#include "client/mwsc/display/wayland/window.h"

/* Makes the window's xdg objects, which libdecor then owns. False if it cannot. */
bool frame_init(struct window *window);
void frame_finish(struct window *window);
void frames_finish(struct desktop *desktop);

void frame_describe(struct window *window, const char *title);
/* Fits the frame to a new picture, or the picture to the frame. */
void frame_note_drawn(struct window *window);
/* Where the picture lies in the window's geometry: 0, 0 without a frame. */
void frame_get_offset(const struct window *window, int *x, int *y);
