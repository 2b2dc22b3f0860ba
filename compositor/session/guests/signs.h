/*
 * How people in a session see each other. The owner gets a sign for each guest, in titles and on
 * pictures, and everyone gets the others' pointers. Being in the picture, they need nothing of the
 * terminal, show in full screen, and lie above all that a program draws.
 */
#pragma once

#include "compositor/session/bulletin.h"
#include "compositor/session/guests/label.h"
#include "compositor/session/guests/overlay.h"
#include "compositor/session/guests/scope.h"
#include "compositor/session/seats.h"

#define SIGN_CAPTION_SIZE 192

struct signs {
	struct wl_list list; /* sign.link, oldest first */
	struct {
		struct wl_signal change; /* of any caption */
		struct wl_signal repaint;
	} events;

	const struct seat *owner;
	uint32_t serial;
	struct bulletin motion;
	struct wl_listener owner_move;
};

struct sign {
	struct wl_list link;
	struct signs *signs;
	uint32_t colour, serial;
	char caption[SIGN_CAPTION_SIZE];
	const struct scope *scope; /* null for a question, which is on every window */
	const struct seat *seat; /* null without a pointer */
	struct label label;
	struct wl_listener move;
};

bool signs_init(struct signs *signs, struct wl_display *display, struct seat *owner);
void signs_finish(struct signs *signs);

/* The title that the owner sees: window's own, after the captions that concern it. */
void signs_entitle(const struct signs *signs, const struct window *window,
		   char title[MWS_MAX_TITLE + 1]);
/* For a window that has a picture. beholder is a guest's own sign, or null for the owner. */
void signs_gather(const struct signs *signs, const struct window *window,
		  const struct sign *beholder, struct marks *marks);

void sign_init(struct sign *sign, struct signs *signs);
void sign_finish(struct sign *sign);
/* scope and seat are borrowed. advice has a line or two, for beneath the caption. */
void sign_set(struct sign *sign, const struct scope *scope, struct seat *seat, const char *caption,
	      const char *advice);
