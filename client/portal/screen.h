/*
 * The portal's own window. A kiosk compositor puts each new window on top and gives it the
 * keyboard, so this one is in sight exactly when mwsc has none.
 */
#pragma once

#include "client/portal/page.h"
#include "toolkit/keyboard.h"
#include "toolkit/window.h"
#include <wayland-cursor.h>

enum screen_answer {
	SCREEN_NO_ANSWER,
	SCREEN_CHOSEN, /* the station that list.selected names */
	SCREEN_ESCAPED,
};

struct screen {
	struct page page;
	struct page_list list;
	enum screen_answer answer; /* to this page */
	bool covered; /* by another window, now */
	bool was_covered; /* since the caller last cleared this */
	bool closed; /* for good: the compositor has gone */

	struct wl_event_loop *loop;
	struct window window;
	struct keyboard keyboard;
	struct wl_keyboard *wl_keyboard;
	struct wl_pointer *wl_pointer;
	struct wl_cursor_theme *cursors; /* may be null */
	struct wl_surface *cursor;
	double pointer_x, pointer_y;
};

/* Returns once the window is up. It lasts as long as the process. */
bool screen_init(struct screen *screen, struct mws_error *error);

/* A station that was selected on the last page stays so. */
void screen_show(struct screen *screen, const struct page *page);
/* Draws, and waits once: for the compositor, for the deadline, or for fd unless that is null. */
void screen_wait(struct screen *screen, struct pollfd *fd, int64_t deadline_us);
/* Waits for the deadline, an answer or the end. */
void screen_pause(struct screen *screen, int64_t deadline_us);
/* Logs a failure, and shows it until Escape is pressed or half a minute has passed. */
void screen_tell(struct screen *screen, const char *title, const struct mws_error *why);
/* Catches up with all that the compositor has done. */
void screen_sync(struct screen *screen);
