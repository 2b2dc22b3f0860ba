#include "compositor/session/cursor.h"

#include "compositor/session/hook.h"
#include <wlr/types/wlr_compositor.h>
#include <wlr/types/wlr_cursor_shape_v1.h>
#include <wlr/types/wlr_seat.h>

static struct wlr_box get_geometry(struct window *window)
{
	struct cursor *cursor = wl_container_of(window, cursor, window);
	return (struct wlr_box){ cursor->hot_x, cursor->hot_y, 1, 1 };
}

static const struct window_impl cursor_impl = { .get_geometry = get_geometry };

static void drop_surface(struct cursor *cursor)
{
	if (!cursor->window.id)
		return;
	unhook(&cursor->surface_commit);
	unhook(&cursor->surface_destroy);
	window_finish(&cursor->window);
}

static void set_shape(struct cursor *cursor, uint8_t shape)
{
	drop_surface(cursor);
	if (shape == cursor->shape && !cursor->window_id)
		return;
	cursor->shape = shape;
	cursor->window_id = 0;
	wl_signal_emit_mutable(&cursor->events.change, NULL);
}

/* A surface without a buffer hides the cursor. */
static void show_surface(struct cursor *cursor)
{
	cursor->shape = 0;
	cursor->window_id = cursor->window.surface->mapped ? cursor->window.id : 0;
	wl_signal_emit_mutable(&cursor->events.change, NULL);
}

static bool is_too_large(const struct wlr_surface *surface)
{
	const struct wlr_surface_state *state = &surface->current;
	return MWS_MAX(MWS_MAX(state->buffer_width, state->buffer_height),
		       MWS_MAX(state->width, state->height)) > MWS_MAX_CURSOR_SIDE;
}

static void handle_surface_commit(struct wl_listener *listener, void *data)
{
	struct cursor *cursor = wl_container_of(listener, cursor, surface_commit);
	const struct wlr_surface *surface = cursor->window.surface;
	cursor->hot_x =
		MWS_CLAMP((int64_t)cursor->hot_x - surface->current.dx, INT16_MIN, INT16_MAX);
	cursor->hot_y =
		MWS_CLAMP((int64_t)cursor->hot_y - surface->current.dy, INT16_MIN, INT16_MAX);
	if (is_too_large(surface))
		set_shape(cursor, WP_CURSOR_SHAPE_DEVICE_V1_SHAPE_DEFAULT);
	else if (cursor->window_id != (surface->mapped ? cursor->window.id : 0))
		show_surface(cursor);
}

static void handle_surface_destroy(struct wl_listener *listener, void *data)
{
	struct cursor *cursor = wl_container_of(listener, cursor, surface_destroy);
	set_shape(cursor, 0);
}

static bool take_surface(struct cursor *cursor, struct wlr_surface *surface)
{
	drop_surface(cursor);
	cursor->window = (struct window){ .impl = &cursor_impl,
					  .kind = MWS_WINDOW_CURSOR,
					  .surface = surface };
	struct mws_error error;
	if (is_too_large(surface) || !window_init(&cursor->window, cursor->windows, &error))
		return false;
	hook(&surface->events.commit, &cursor->surface_commit, handle_surface_commit);
	hook(&surface->events.destroy, &cursor->surface_destroy, handle_surface_destroy);
	show_surface(cursor);
	return true;
}

static void handle_request_surface(struct wl_listener *listener, void *data)
{
	struct cursor *cursor = wl_container_of(listener, cursor, request_surface);
	const struct wlr_seat_pointer_request_set_cursor_event *event = data;
	if (event->seat_client != cursor->wlr_seat->pointer_state.focused_client)
		return;
	cursor->hot_x = event->hotspot_x;
	cursor->hot_y = event->hotspot_y;
	if (!event->surface)
		set_shape(cursor, 0);
	else if ((cursor->window.id && cursor->window.surface == event->surface) ||
		 take_surface(cursor, event->surface))
		window_refresh(&cursor->window);
	else
		set_shape(cursor, WP_CURSOR_SHAPE_DEVICE_V1_SHAPE_DEFAULT);
}

static void handle_request_shape(struct wl_listener *listener, void *data)
{
	struct cursor *cursor = wl_container_of(listener, cursor, request_shape);
	const struct wlr_cursor_shape_manager_v1_request_set_shape_event *event = data;
	if (event->seat_client == cursor->wlr_seat->pointer_state.focused_client)
		set_shape(cursor, event->shape);
}

static void handle_focus_change(struct wl_listener *listener, void *data)
{
	struct cursor *cursor = wl_container_of(listener, cursor, focus_change);
	const struct wlr_seat_pointer_focus_change_event *event = data;
	if (!event->new_surface)
		set_shape(cursor, WP_CURSOR_SHAPE_DEVICE_V1_SHAPE_DEFAULT);
}

bool cursor_init(struct cursor *cursor, struct wlr_seat *wlr_seat, struct windows *windows)
{
	*cursor = (struct cursor){ .shape = WP_CURSOR_SHAPE_DEVICE_V1_SHAPE_DEFAULT,
				   .wlr_seat = wlr_seat,
				   .windows = windows };
	struct wlr_cursor_shape_manager_v1 *shapes =
		wlr_cursor_shape_manager_v1_create(wlr_seat->display, 1);
	if (!shapes)
		return false;
	wl_signal_init(&cursor->events.change);
	hook(&wlr_seat->events.request_set_cursor, &cursor->request_surface,
	     handle_request_surface);
	hook(&shapes->events.request_set_shape, &cursor->request_shape, handle_request_shape);
	hook(&wlr_seat->pointer_state.events.focus_change, &cursor->focus_change,
	     handle_focus_change);
	return true;
}

void cursor_finish(struct cursor *cursor)
{
	drop_surface(cursor);
	unhook(&cursor->request_surface);
	unhook(&cursor->request_shape);
	unhook(&cursor->focus_change);
}
