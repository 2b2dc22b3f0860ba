#include "compositor/session/view.h"

#include "compositor/session/hook.h"
#include <stdlib.h>

#define RESTORED_STATES (MWS_STATE_MAXIMIZED | MWS_STATE_FULLSCREEN)

struct view {
	struct wl_list link;
	struct window *window;
	struct peer *terminal;
	struct encoder_window *coded;
	uint32_t icon_serial; /* of the one that was sent */

	struct wl_listener describe;
	struct wl_listener request;
	struct wl_listener update;
	struct wl_listener destroy;
};

static void send_icon(struct view *view)
{
	const struct window *window = view->window;
	if (view->icon_serial == window->icon_serial)
		return;
	view->icon_serial = window->icon_serial;
	size_t size = window->icon_side * window->icon_side * sizeof(uint32_t);
	peer_send(
		view->terminal,
		&(struct mws_msg){
			.type = MWS_WINDOW_ICON,
			.window_icon = { window->id, window->icon_side, { window->icon, size } } });
}

static void handle_describe(struct wl_listener *listener, void *data)
{
	struct view *view = wl_container_of(listener, view, describe);
	struct mws_msg msg = view->window->description;
	if (msg.type == MWS_CONFIGURE_WINDOW) {
		msg.configure_window.window_id = view->window->id;
		msg.configure_window.states |= view->window->marks;
	} else if (msg.type == MWS_POPUP_PLACE) {
		msg.popup_place.window_id = view->window->id;
		/* A guest's press means nothing to this desktop. */
		if (view->window->opener != view->terminal)
			msg.popup_place.input_serial = 0;
	} else {
		return;
	}
	/* The user may have maximised it, or undone that, without the program's asking. */
	if (msg.type == MWS_CONFIGURE_WINDOW && view->window->was_shown)
		msg.configure_window.states = (msg.configure_window.states & ~RESTORED_STATES) |
			(view->window->shown_states & RESTORED_STATES);
	send_icon(view);
	peer_send(view->terminal, &msg);
}

static void handle_request(struct wl_listener *listener, void *data)
{
	struct view *view = wl_container_of(listener, view, request);
	struct mws_msg msg = { .type = MWS_WINDOW_REQUEST,
			       .window_request = *(const struct mws_msg_window_request *)data };
	if (view->window->windows->press.terminal != view->terminal)
		msg.window_request.input_serial = 0;
	peer_send(view->terminal, &msg);
}

static void handle_update(struct wl_listener *listener, void *data)
{
	struct view *view = wl_container_of(listener, view, update);
	struct mws_image image = scene_get_image(&view->window->scene);
	encoder_window_update(view->coded, &view->window->shape, &image, data);
	window_set_busy(view->window, encoder_window_is_busy(view->coded));
}

void view_handle_room(struct view *view)
{
	window_set_busy(view->window, false);
}

static void view_destroy(struct view *view)
{
	encoder_window_destroy(view->coded);
	peer_send(view->terminal,
		  &(struct mws_msg){ .type = MWS_WINDOW_DESTROYED,
				     .window_destroyed.window_id = view->window->id });
	window_set_busy(view->window, false);
	window_set_hidden(view->window, true);
	unhook(&view->describe);
	unhook(&view->request);
	unhook(&view->update);
	unhook(&view->destroy);
	wl_list_remove(&view->link);
	free(view);
}

static void handle_destroy(struct wl_listener *listener, void *data)
{
	struct view *view = wl_container_of(listener, view, destroy);
	view_destroy(view);
}

bool views_include(const struct wl_list *list, const struct window *window)
{
	const struct view *view;
	wl_list_for_each(view, list, link)
		if (view->window == window)
			return true;
	return false;
}

void views_destroy(struct wl_list *list)
{
	struct view *view, *previous;
	wl_list_for_each_reverse_safe(view, previous, list, link)
		view_destroy(view);
}

static void announce(struct view *view)
{
	const struct window *window = view->window;
	const struct mws_msg_draw_shape *shape = &window->shape;
	peer_send(view->terminal,
		  &(struct mws_msg){ .type = MWS_WINDOW_CREATED,
				     .window_created = {
					     .window_id = window->id,
					     .kind = window->kind,
					     .parent_id = window->parent ? window->parent->id : 0,
					     .stream = window->stream,
					     .width = shape->geometry_width,
					     .height = shape->geometry_height,
				     } });
	handle_describe(&view->describe, NULL);
	if (!window->scene.image)
		return;
	pixman_region32_t all;
	pixman_region32_init_rect(&all, 0, 0, shape->width, shape->height);
	handle_update(&view->update, &all);
	pixman_region32_fini(&all);
}

bool view_create(struct wl_list *list, struct window *window, struct peer *terminal,
		 struct encoder *encoder)
{
	struct view *view = calloc(1, sizeof(*view));
	if (!view)
		return false;
	view->window = window;
	view->terminal = terminal;
	view->coded = encoder_window_create(encoder, window->id, window->stream, view);
	if (!view->coded) {
		free(view);
		return false;
	}
	wl_list_insert(list->prev, &view->link);
	hook(&window->events.describe, &view->describe, handle_describe);
	hook(&window->events.request, &view->request, handle_request);
	hook(&window->events.update, &view->update, handle_update);
	hook(&window->events.destroy, &view->destroy, handle_destroy);
	window_set_hidden(window, false);
	announce(view);
	return true;
}
