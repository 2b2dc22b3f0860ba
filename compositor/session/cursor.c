#include "compositor/session/cursor.h"

#include "compositor/session/hook.h"
#include <wlr/types/wlr_compositor.h>
#include <wlr/types/wlr_tablet_v2.h>

static struct wlr_box get_geometry(struct window *window)
{
	struct cursor *cursor = wl_container_of(window, cursor, window);
	return (struct wlr_box){ cursor->hot_x, cursor->hot_y, 1, 1 };
}

static const struct window_impl cursor_impl = { .get_geometry = get_geometry };

void cursor_tell(const struct cursor *cursor)
{
	wl_signal_emit_mutable(cursor->news,
			       &(struct mws_msg){ .type = MWS_CURSOR,
						  .cursor = { .window_id = cursor->window_id,
							      .shape = cursor->shape,
							      .device = cursor->device } });
}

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
	cursor_tell(cursor);
}

void cursor_reset(struct cursor *cursor)
{
	set_shape(cursor, WP_CURSOR_SHAPE_DEVICE_V1_SHAPE_DEFAULT);
}

/* A surface without a buffer hides the cursor. */
static void show_surface(struct cursor *cursor)
{
	cursor->shape = 0;
	cursor->window_id = cursor->window.surface->mapped ? cursor->window.id : 0;
	cursor_tell(cursor);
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
		cursor_reset(cursor);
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

void cursor_set_surface(struct cursor *cursor, struct wlr_surface *surface, int32_t hot_x,
			int32_t hot_y)
{
	cursor->hot_x = hot_x;
	cursor->hot_y = hot_y;
	if (!surface)
		set_shape(cursor, 0);
	else if ((cursor->window.id && cursor->window.surface == surface) ||
		 take_surface(cursor, surface))
		window_refresh(&cursor->window);
	else
		cursor_reset(cursor);
}

static void handle_request_surface(struct wl_listener *listener, void *data)
{
	struct cursor *cursor = wl_container_of(listener, cursor, request_surface);
	const struct wlr_seat_pointer_request_set_cursor_event *event = data;
	if (event->seat_client == cursor->wlr_seat->pointer_state.focused_client)
		cursor_set_surface(cursor, event->surface, event->hotspot_x, event->hotspot_y);
}

bool cursor_is_pen_over(const struct wlr_tablet_v2_tablet_tool *tool,
			const struct wlr_seat_client *client)
{
	return tool && tool->focused_surface &&
		wl_resource_get_client(tool->focused_surface->resource) == client->client;
}

static void handle_request_shape(struct wl_listener *listener, void *data)
{
	struct cursor *cursor = wl_container_of(listener, cursor, request_shape);
	const struct wlr_cursor_shape_manager_v1_request_set_shape_event *event = data;
	bool ours = cursor->device == MWS_CURSOR_PEN
		? cursor_is_pen_over(event->tablet_tool, event->seat_client)
		: !event->tablet_tool &&
			event->seat_client == cursor->wlr_seat->pointer_state.focused_client;
	if (ours)
		set_shape(cursor, event->shape);
}

static void handle_focus_change(struct wl_listener *listener, void *data)
{
	struct cursor *cursor = wl_container_of(listener, cursor, focus_change);
	const struct wlr_seat_pointer_focus_change_event *event = data;
	if (!event->new_surface)
		cursor_reset(cursor);
}

void cursor_init(struct cursor *cursor, enum MwsCursorDevice device, struct wlr_seat *wlr_seat,
		 struct wlr_cursor_shape_manager_v1 *shapes, struct windows *windows,
		 struct wl_signal *news)
{
	*cursor = (struct cursor){ .shape = WP_CURSOR_SHAPE_DEVICE_V1_SHAPE_DEFAULT,
				   .device = device,
				   .news = news,
				   .wlr_seat = wlr_seat,
				   .windows = windows };
	hook(&shapes->events.request_set_shape, &cursor->request_shape, handle_request_shape);
	if (device != MWS_CURSOR_POINTER)
		return;
	hook(&wlr_seat->events.request_set_cursor, &cursor->request_surface,
	     handle_request_surface);
	hook(&wlr_seat->pointer_state.events.focus_change, &cursor->focus_change,
	     handle_focus_change);
}

void cursor_finish(struct cursor *cursor)
{
	drop_surface(cursor);
	unhook(&cursor->request_shape);
	if (cursor->device != MWS_CURSOR_POINTER)
		return;
	unhook(&cursor->request_surface);
	unhook(&cursor->focus_change);
}
