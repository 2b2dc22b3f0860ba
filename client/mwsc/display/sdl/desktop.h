/*
 * What the parts of the X11 back end share. SDL makes the windows, shows their pixels, and gives
 * keys, text, cursors and monitors. What it cannot express, we ask of X11 on SDL's own connection.
 */
#pragma once

#include "client/mwsc/display/keyboard.h"
#include "client/mwsc/display/pointer.h"
#include "client/mwsc/display/sdl/canvas.h"
#include <SDL3/SDL.h>
#include <X11/Xlib.h>

struct desktop {
	struct display display;
	Display *x11;
	int scale; /* in 120ths; X11 has one for all monitors */
	SDL_Rect screen; /* around all of them */
	struct wl_list windows; /* window.link, parents first */
	uint32_t time_ms; /* of the last key or pointer event, by the X server's clock */
	struct input input;
	struct keyboard keyboard;
	struct pointer pointer;
	struct window *grab; /* the top-level that has the pointer on its menus' behalf, or null */
};

/* It is its mws_window's data. */
struct window {
	struct wl_list link;
	struct desktop *desktop;
	struct mws_window *remote;
	struct canvas canvas;
	SDL_Window *sdl; /* null until there is a picture, and for a cursor */
	Window xid;
	int width, height; /* in pixels, as the program last drew it */
	struct mws_msg_window_state state; /* as last sent */
	bool updated, restated; /* there is news of its picture, or from the window manager */

	struct {
		/* Until the program has answered this state, its size is not of its own choosing.
		 */
		uint32_t resize_serial;
		uint32_t icon_serial;
		bool mapped;
	} toplevel;

	struct {
		bool placed, grabbing, dismissed;
	} popup;
};

static inline int desktop_to_pixels(const struct desktop *desktop, int length)
{
	return SDL_lround((double)length * desktop->scale / MWS_SCALE_ONE);
}

static inline int desktop_to_logical(const struct desktop *desktop, int pixels)
{
	return SDL_lround((double)pixels * MWS_SCALE_ONE / desktop->scale);
}

/* These give null for a window that has gone, or that is not shown. */
struct window *desktop_find_xid(const struct desktop *desktop, Window xid);
struct window *desktop_find_id(const struct desktop *desktop, uint32_t window_id);

/* Tells the session of the monitors, and takes the scale from them. */
void desktop_announce_outputs(struct desktop *desktop);
/* As in MWS_WINDOW_STATE. */
uint8_t desktop_get_output(const struct window *window);

/* Gives the window an SDL one, made from these properties, which it owns. It is not mapped yet. */
bool window_open(struct window *window, SDL_PropertiesID properties);
/* Takes its size from its picture, but no more than the screen's. Returns whether that changed. */
bool window_measure(struct window *window);
void window_send_state(struct window *window);
