/*
 * Drags over our windows, and the session's drags on the desktop. One between two of our own
 * windows is both, and its data never leaves the session.
 */
#pragma once

#include "client/mwsc/display/wayland/window.h"

struct clipboard;

struct drag {
	struct desktop *desktop;
	const struct clipboard *clipboard;
	uint32_t last_offer_id;

	/* What is over one of our windows, or has been dropped there. */
	struct {
		struct wl_data_offer *offer;
		uint32_t id, serial, window_id;
		bool own, accepted, dropped;
	} over;

	/* What the session is dragging. */
	struct {
		struct wl_data_source *source;
		uint32_t id, action;
		bool accepted;
		struct window *icon;
		int icon_x, icon_y;
	} out;
};

void drag_init(struct drag *drag, struct desktop *desktop, const struct clipboard *clipboard);
/* Ends whatever is under way; it may be used again. */
void drag_reset(struct drag *drag);

/* MWS_DRAG_START and MWS_DRAG_STATUS. */
void drag_handle(struct drag *drag, const struct mws_msg *msg);
/* As in mws_transfers_listener. */
void drag_provide(const struct drag *drag, uint32_t offer_id, const char *type, int fd);

/* The data device's events. enter takes the offer, which may be null. */
void drag_enter(struct drag *drag, struct wl_data_offer *offer, uint32_t serial,
		struct wl_surface *surface);
void drag_move(struct drag *drag, uint32_t time_ms, wl_fixed_t x, wl_fixed_t y);
void drag_leave(struct drag *drag);
void drag_drop(struct drag *drag);

/* Call before any window is committed, and before any goes. */
void drag_note_drawn(struct drag *drag, const struct window *window);
void drag_forget(struct drag *drag, const struct window *window);
