/* Where a session's windows end up: on the user's desktop, or in a screenshot. */
#pragma once

#include "client/lib/pictures.h"
#include "protocol/util/clock.h"

#define DISPLAY_FD_COUNT 3

struct display;
struct mws_courier;

struct display_listener {
	void (*send)(void *data, const struct mws_msg *msg);
	/* The screenshot is saved; or, with an error, the display is of no more use. */
	void (*done)(void *data, const struct mws_error *error);
	/* The user has pressed Ctrl+Alt+Shift+D, or closed a window while there is no link. */
	void (*detach)(void *data);
};

/* On the user's desktop: Wayland if there is one, or else X11. */
struct display *display_create(const struct display_listener *listener, void *data,
			       struct mws_error *error);
struct display *display_create_screenshot(const char *path, const struct display_listener *listener,
					  void *data, struct mws_error *error);
void display_destroy(struct display *display);
/* Lets its clipboard and drags carry files. Call before attaching; either may be null. */
void display_set_courier(struct display *display, struct mws_courier *courier);

/*
 * Call for each attachment, before the command is sent. Nothing is sent before the first. The
 * windows stay open if the session is the same as before. capabilities are those of both ends.
 */
void display_attach(struct display *display, uint32_t seat_id, uint32_t capabilities,
		    bool same_session);
/* Tells the session again of the monitors, the windows' states and the seat. */
void display_announce(struct display *display);
/* The link is gone: nothing is sent until the next attachment. */
void display_unplug(struct display *display);
/* Shows in every window that the host is not answering. */
void display_set_waiting(struct display *display, bool waiting);
/* Takes the server's messages about windows, pictures and input; refuses any other. */
bool display_handle(struct display *display, const struct mws_msg *msg, struct mws_fault *fault);

/* Around each wait: prepare fills in what to poll and returns a deadline. */
int64_t display_prepare(struct display *display, struct pollfd fds[DISPLAY_FD_COUNT]);
void display_dispatch(struct display *display, const struct pollfd fds[DISPLAY_FD_COUNT]);

/* Whether the user is in one of its windows, and the host is listening. */
bool display_has_keyboard(const struct display *display);
struct mws_pictures_stats display_get_stats(const struct display *display);
