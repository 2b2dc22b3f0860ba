/*
 * Holds a program that outruns the terminal, in any present mode, at the end of each present until
 * the session wants another frame. It then reads its input at the last moment, and its frame leaves
 * at once; FIFO alone would have it draw first, and hold the frame for a refresh.
 */
#pragma once

#include "wsi-layer/queue.h"

struct throttle {
	struct wl_display *display;
	struct wl_event_queue *queue;
	struct wl_surface *wrapper;
	struct wl_callback *callback;
	bool wanted; /* the callback has come */
	int early_frames; /* in a row */
	int64_t released_us;
	bool borrowed, given_up;
};

/* A borrowed surface is the program's own, which may never get a frame callback. */
bool throttle_init(struct throttle *throttle, struct wl_display *display,
		   struct wl_surface *surface, bool borrowed);
/* Accepts one that is all zeros. */
void throttle_finish(struct throttle *throttle);

/* Around the surface's commit. Both take a bounded time. */
void throttle_before_commit(struct throttle *throttle);
void throttle_after_commit(struct throttle *throttle);
