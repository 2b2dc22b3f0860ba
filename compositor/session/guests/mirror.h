/*
 * Windows as a guest sees them. A view is served at each commit, and holds its program back when
 * the link is full; a mirror does neither. It notes the damage, and takes a copy of its own once
 * the owner's picture has gone and the guest has room. Its size follows the owner's.
 */
#pragma once

#include "compositor/encoder/encoder.h"
#include "compositor/session/guests/signs.h"

struct mirror;

/* One guest's. */
struct mirrors {
	struct wl_list list;
	struct peer *terminal;
	struct encoder *encoder;
	const struct sign *sign; /* the guest's own */
	bool controls;
	int screen_width, screen_height; /* logical; 0 until known */
	int64_t pressed_us, served_us;
	bool scheduled;
	struct wl_event_source *timer;
	struct wl_listener repaint;
};

/* It borrows terminal and sign. Finish it even after a failure. */
bool mirrors_init(struct mirrors *mirrors, struct wl_event_loop *loop, struct peer *terminal,
		  const struct sign *sign, const struct mws_msg_guest_knock *terms);
void mirrors_finish(struct mirrors *mirrors);

/* Does nothing if it is so already. A popup needs its parent shown. */
void mirrors_show(struct mirrors *mirrors, struct window *window, bool shown);
/* Null unless that window is shown. */
struct mirror *mirrors_find(const struct mirrors *mirrors, uint32_t window_id);
bool mirrors_use_stream(const struct mirrors *mirrors, uint16_t stream);
void mirrors_set_control(struct mirrors *mirrors, bool controls);
/* A window that is too large for this screen is scaled down. */
void mirrors_set_screen(struct mirrors *mirrors, const struct mws_msg_output *screen);

struct window *mirror_get_window(const struct mirror *mirror);
/* Answers the guest's desktop, which the program never hears from. */
void mirror_answer(struct mirror *mirror, uint32_t state_serial);
/* Makes event what it would be at the window's true size, and hurries the answer to a press. */
void mirror_take_input(struct mirror *mirror, struct mws_msg_input_event *event);
