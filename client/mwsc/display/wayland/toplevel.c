#include "client/mwsc/display/wayland/toplevel.h"

#include "client/mwsc/display/wayland/frame.h"
#include "client/mwsc/display/wayland/place.h"
#include "client/mwsc/display/wayland/wishes.h"
#include <string.h>

#define PROBE_US MWS_SECOND

static void send_state(struct window *window)
{
	struct mws_msg msg = { .type = MWS_WINDOW_STATE, .window_state = window->state };
	if (window->toplevel.unseen)
		msg.window_state.states |= MWS_STATE_HIDDEN;
	display_send(window->desktop->display, &msg);
}

void toplevel_announce(struct window *window)
{
	if (window->state.serial)
		send_state(window);
}

static void forget_unanswered(struct window *window, size_t count)
{
	uint32_t *serials = window->toplevel.unanswered;
	window->toplevel.unanswered_count -= count;
	memmove(serials, serials + count, window->toplevel.unanswered_count * sizeof(*serials));
}

/* How many configures, from the oldest, a picture answers. */
static size_t count_answered(const struct window *window, const struct mws_msg_draw_shape *shape)
{
	size_t count = window->toplevel.unanswered_count;
	while (count && window->toplevel.unanswered[count - 1] != shape->state_serial)
		count--;
	return count;
}

/* A resumed program may never draw again, and full screen allows a picture of any size. */
static bool is_size_binding(const struct window *window)
{
	uint32_t states = window->state.states;
	return states & MWS_STATE_MAXIMIZED ||
		(states & MWS_STATE_FULLSCREEN && !window->surface.window->drawn_before);
}

/* Whether a picture has the size that the desktop asks for. */
static bool has_size(const struct window *window, const struct mws_msg_draw_shape *shape)
{
	return window->state.width == shape->geometry_width &&
		window->state.height == shape->geometry_height;
}

static void handle_surface_configure(void *data, struct xdg_surface *xdg_surface, uint32_t serial)
{
	struct window *window = data;
	/* Some desktops grant a window's wishes only once it is mapped. It has had them already. */
	const struct mws_window *remote = window->surface.window;
	bool undecided = !window->drawable && remote->drawn_before && !window->state.width &&
		remote->info.states & (MWS_STATE_MAXIMIZED | MWS_STATE_FULLSCREEN);
	if (!undecided || is_size_binding(window)) {
		window->state.serial = serial;
		send_state(window);
	}
	/* The program drew its first picture without waiting; show it unless a size binds. */
	if (!window->drawable && !is_size_binding(window)) {
		xdg_surface_ack_configure(xdg_surface, serial);
		window->toplevel.unanswered_count = 0;
		window->drawable = true;
		return;
	}
	/* Desktops hold their screen back for the answer, which need not cost a round trip. */
	if (window->surface.mapped && !window->toplevel.unanswered_count &&
	    has_size(window, &window->surface.shape)) {
		xdg_surface_ack_configure(xdg_surface, serial);
		wl_surface_commit(window->surface.wl_surface);
		return;
	}
	if (window->toplevel.unanswered_count == WINDOW_MAX_UNANSWERED)
		forget_unanswered(window, 1);
	window->toplevel.unanswered[window->toplevel.unanswered_count++] = serial;
}

static const struct xdg_surface_listener surface_listener = {
	.configure = handle_surface_configure,
};

static void handle_configure(void *data, struct xdg_toplevel *xdg, int32_t width, int32_t height,
			     struct wl_array *states)
{
	static const uint32_t bits[] = {
		[XDG_TOPLEVEL_STATE_MAXIMIZED] = MWS_STATE_MAXIMIZED,
		[XDG_TOPLEVEL_STATE_FULLSCREEN] = MWS_STATE_FULLSCREEN,
		[XDG_TOPLEVEL_STATE_RESIZING] = MWS_STATE_RESIZING,
		[XDG_TOPLEVEL_STATE_ACTIVATED] = MWS_STATE_ACTIVATED,
		[XDG_TOPLEVEL_STATE_TILED_LEFT] = MWS_STATE_TILED_LEFT,
		[XDG_TOPLEVEL_STATE_TILED_RIGHT] = MWS_STATE_TILED_RIGHT,
		[XDG_TOPLEVEL_STATE_TILED_TOP] = MWS_STATE_TILED_TOP,
		[XDG_TOPLEVEL_STATE_TILED_BOTTOM] = MWS_STATE_TILED_BOTTOM,
		[XDG_TOPLEVEL_STATE_SUSPENDED] = MWS_STATE_HIDDEN,
	};
	struct window *window = data;
	window->state.width = MWS_CLAMP(width, 0, MWS_MAX_WINDOW_SIDE);
	window->state.height = MWS_CLAMP(height, 0, MWS_MAX_WINDOW_SIDE);
	window->state.states &= MWS_STATE_DECORATED;
	const uint32_t *state;
	wl_array_for_each(state, states)
		window->state.states |= *state < MWS_LENGTH(bits) ? bits[*state] : 0;
}

void toplevel_close(struct window *window)
{
	display_close_window(window->desktop->display, window->state.window_id);
}

static void handle_close(void *data, struct xdg_toplevel *xdg)
{
	toplevel_close(data);
}

static void handle_bounds(void *data, struct xdg_toplevel *xdg, int32_t width, int32_t height)
{
}

static void handle_wm_capabilities(void *data, struct xdg_toplevel *xdg, struct wl_array *list)
{
}

static const struct xdg_toplevel_listener toplevel_listener = {
	.configure = handle_configure,
	.close = handle_close,
	.configure_bounds = handle_bounds,
	.wm_capabilities = handle_wm_capabilities,
};

static void handle_decoration(void *data, struct zxdg_toplevel_decoration_v1 *decoration,
			      uint32_t mode)
{
	struct window *window = data;
	window->state.states &= ~MWS_STATE_DECORATED;
	if (mode == ZXDG_TOPLEVEL_DECORATION_V1_MODE_SERVER_SIDE)
		window->state.states |= MWS_STATE_DECORATED;
}

static const struct zxdg_toplevel_decoration_v1_listener decoration_listener = {
	.configure = handle_decoration,
};

static void create_plain(struct window *window)
{
	const struct globals *globals = window->desktop->globals;
	struct wl_surface *wl_surface = window->surface.wl_surface;
	window->xdg_surface = xdg_wm_base_get_xdg_surface(globals->wm_base, wl_surface);
	xdg_surface_add_listener(window->xdg_surface, &surface_listener, window);
	struct xdg_toplevel *xdg = window->toplevel.xdg =
		xdg_surface_get_toplevel(window->xdg_surface);
	xdg_toplevel_add_listener(xdg, &toplevel_listener, window);
	if (globals->decorations) {
		window->toplevel.decoration = zxdg_decoration_manager_v1_get_toplevel_decoration(
			globals->decorations, xdg);
		zxdg_toplevel_decoration_v1_add_listener(window->toplevel.decoration,
							 &decoration_listener, window);
	}
}

static void create(struct window *window)
{
	uint32_t wishes = window->surface.window->info.states;
	bool needs_frame = wishes & MWS_STATE_DECORATED && wishes & MWS_STATE_FRAMELESS &&
		!window->desktop->globals->decorations;
	place_init(window);
	if (!needs_frame || !frame_init(window))
		create_plain(window);
	struct xdg_toplevel *xdg = window->toplevel.xdg;
	if (wishes & MWS_STATE_MAXIMIZED)
		xdg_toplevel_set_maximized(xdg);
	if (wishes & MWS_STATE_FULLSCREEN)
		xdg_toplevel_set_fullscreen(xdg, NULL);
}

static const struct window *get_parent(const struct window *window)
{
	const struct mws_window *parent = window->surface.window->parent;
	return parent ? parent->data : NULL;
}

static void name_parent(struct window *window)
{
	const struct window *parent = get_parent(window);
	xdg_toplevel_set_parent(window->toplevel.xdg, parent ? parent->toplevel.xdg : NULL);
	window->toplevel.parent_ignored = parent && !parent->surface.mapped;
}

void toplevel_describe(struct window *window)
{
	const struct mws_window *remote = window->surface.window;
	if (!window->toplevel.xdg)
		create(window);
	struct xdg_toplevel *xdg = window->toplevel.xdg;
	char title[DISPLAY_TITLE_SIZE];
	display_get_title(window->desktop->display, remote, title);
	wishes_describe(window);
	xdg_toplevel_set_app_id(xdg, remote->app_id);
	name_parent(window);
	if (window->frame.libdecor) {
		frame_describe(window, title);
	} else {
		xdg_toplevel_set_title(xdg, title);
		xdg_toplevel_set_min_size(xdg, remote->info.min_width, remote->info.min_height);
		xdg_toplevel_set_max_size(xdg, remote->info.max_width, remote->info.max_height);
	}

	/* Asking draws a configure, so ask only for a change. */
	uint32_t mode = remote->info.states & MWS_STATE_DECORATED
		? ZXDG_TOPLEVEL_DECORATION_V1_MODE_SERVER_SIDE
		: ZXDG_TOPLEVEL_DECORATION_V1_MODE_CLIENT_SIDE;
	if (window->toplevel.decoration && mode != window->toplevel.decoration_mode)
		zxdg_toplevel_decoration_v1_set_mode(window->toplevel.decoration, mode);
	window->toplevel.decoration_mode = mode;
	wl_surface_commit(window->surface.wl_surface);
}

void toplevel_request(struct window *window, const struct mws_msg_window_request *request)
{
	struct xdg_toplevel *xdg = window->toplevel.xdg;
	struct wl_seat *seat = window->desktop->seat->wl_seat;
	uint32_t serial;
	/* The server moves nothing unless the user has just pressed something. */
	bool caused = window->drawable &&
		seat_find_press(window->desktop->seat, request->input_serial, &serial);
	switch ((enum MwsWindowAction)request->action) {
	case MWS_ACTION_MAXIMIZE:
		xdg_toplevel_set_maximized(xdg);
		break;
	case MWS_ACTION_UNMAXIMIZE:
		xdg_toplevel_unset_maximized(xdg);
		break;
	case MWS_ACTION_FULLSCREEN:
		xdg_toplevel_set_fullscreen(xdg, NULL);
		break;
	case MWS_ACTION_UNFULLSCREEN:
		xdg_toplevel_unset_fullscreen(xdg);
		break;
	case MWS_ACTION_MINIMIZE:
		xdg_toplevel_set_minimized(xdg);
		break;
	case MWS_ACTION_ACTIVATE:
		wishes_activate(window, request->input_serial);
		break;
	case MWS_ACTION_MOVE:
		if (caused)
			xdg_toplevel_move(xdg, seat, serial);
		break;
	case MWS_ACTION_RESIZE:
		if (caused)
			xdg_toplevel_resize(xdg, seat, serial, request->edges);
		break;
	case MWS_ACTION_MENU:
		if (caused)
			xdg_toplevel_show_window_menu(xdg, seat, serial, request->x, request->y);
		break;
	}
}

/* A program that is resumed at the size that it had sees no reason to draw. */
static bool fits_already(const struct window *window, const struct mws_msg_draw_shape *shape)
{
	return !window->drawable && window->toplevel.unanswered_count && has_size(window, shape);
}

bool toplevel_can_show(const struct window *window, const struct mws_msg_draw_shape *shape)
{
	/* After a resume they come together, and a parent counts only once it is mapped. */
	const struct window *parent = get_parent(window);
	if (!window->surface.mapped && parent && !parent->surface.mapped &&
	    parent->surface.window->drawn_before)
		return false;
	return window->drawable || count_answered(window, shape) || fits_already(window, shape);
}

static void set_unseen(struct window *window, bool unseen)
{
	if (window->toplevel.unseen == unseen)
		return;
	window->toplevel.unseen = unseen;
	send_state(window);
}

static void handle_probe(void *data, struct wl_callback *callback, uint32_t time_ms)
{
	struct window *window = data;
	wl_callback_destroy(callback);
	window->toplevel.probe = NULL;
	set_unseen(window, false);
}

static const struct wl_callback_listener probe_listener = { .done = handle_probe };

/* Not every compositor says that a window is suspended, but all withhold its frame callbacks. */
static void probe_visibility(struct window *window)
{
	int64_t now_us = mws_now_us();
	if (now_us - window->toplevel.probe_us < PROBE_US)
		return;
	if (window->toplevel.probe) {
		set_unseen(window, true);
		return;
	}
	window->toplevel.probe_us = now_us;
	window->toplevel.probe = wl_surface_frame(window->surface.wl_surface);
	wl_callback_add_listener(window->toplevel.probe, &probe_listener, window);
}

void toplevel_note_drawn(struct window *window)
{
	const struct mws_msg_draw_shape *shape = &window->surface.shape;
	size_t answered = fits_already(window, shape) ? window->toplevel.unanswered_count
						      : count_answered(window, shape);
	if (answered)
		xdg_surface_ack_configure(window->xdg_surface,
					  window->toplevel.unanswered[answered - 1]);
	forget_unanswered(window, answered);
	window->drawable = true;
	if (window->toplevel.parent_ignored)
		name_parent(window);
	probe_visibility(window);
}

void toplevel_finish(struct window *window)
{
	wishes_finish(window);
	place_finish(window);
	if (window->toplevel.probe)
		wl_callback_destroy(window->toplevel.probe);
	if (window->frame.libdecor) {
		frame_finish(window);
		return;
	}
	if (window->toplevel.decoration)
		zxdg_toplevel_decoration_v1_destroy(window->toplevel.decoration);
	xdg_toplevel_destroy(window->toplevel.xdg);
	xdg_surface_destroy(window->xdg_surface);
}
