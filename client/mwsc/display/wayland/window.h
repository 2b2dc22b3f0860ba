/* A remote window's local twin: a real top-level, popup or cursor of the user's compositor. */
#pragma once

#include "client/mwsc/display/wayland/outputs.h"
#include "client/mwsc/display/wayland/seat.h"

/* More than a compositor sends within a round trip of dragging. */
#define WINDOW_MAX_UNANSWERED 256

/* What windows share. */
struct desktop {
	struct display *display;
	const struct globals *globals;
	struct outputs *outputs;
	struct seat *seat;
	struct libdecor *libdecor; /* null until a window needs a frame */
	struct wl_list windows; /* window.link, parents first */
};

/* It is its mws_window's data. */
struct window {
	struct surface surface;
	struct wl_list link;
	struct desktop *desktop;
	struct xdg_surface *xdg_surface;
	struct mws_msg_window_state state; /* as the compositor is building it, or last sent it */
	bool drawable; /* a configure has been acknowledged */
	enum {
		WINDOW_UNUSED,
		WINDOW_CURSOR,
		WINDOW_DRAG_ICON
	} use; /* of a cursor window */

	struct {
		struct xdg_toplevel *xdg;
		struct zxdg_toplevel_decoration_v1 *decoration;
		bool parent_ignored; /* it was named before it was mapped */
		uint32_t decoration_mode; /* as last asked for */
		/* Configures whose answer from the program is still on its way, oldest first. */
		uint32_t unanswered[WINDOW_MAX_UNANSWERED];
		size_t unanswered_count;
		/* A frame callback that stays out shows that the window cannot be seen. */
		struct wl_callback *probe;
		int64_t probe_us;
		bool unseen;
	} toplevel;

	struct {
		uint32_t outputs[MWS_MAX_OUTPUTS]; /* the names of those that it is on, or 0 */
		struct wp_fractional_scale_v1 *scale;
	} place;

	struct {
		struct libdecor_frame *libdecor; /* null if it has none */
		int width, height; /* within it */
	} frame;

	struct {
		struct zwp_idle_inhibitor_v1 *idle;
		struct zwp_keyboard_shortcuts_inhibitor_v1 *shortcuts;
		struct xdg_dialog_v1 *modal;
		uint32_t icon_serial; /* of the one that is set */
		struct xdg_activation_token_v1 *token; /* while one is being asked for */
	} wishes;

	struct {
		struct xdg_popup *xdg;
		bool grabbing, dismissed;
	} popup;
};

static inline struct window *desktop_find_window(const struct desktop *desktop, uint32_t id)
{
	struct window *window;
	wl_list_for_each(window, &desktop->windows, link)
		if (window->state.window_id == id)
			return window;
	return NULL;
}
