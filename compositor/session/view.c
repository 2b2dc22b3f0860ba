#include "compositor/session/view.h"

#include "compositor/session/hook.h"
#include <stdlib.h>

#define RESTORED_STATES (MWS_STATE_MAXIMIZED | MWS_STATE_FULLSCREEN)

struct view {
	struct wl_list link;
	struct window *window;
	struct peer *terminal;
	struct encoder_window *coded;
	struct signs *signs;
	struct overlay overlay;
	uint32_t icon_serial; /* of the one that was sent */

	struct wl_listener describe;
	struct wl_listener request;
	struct wl_listener update;
	struct wl_listener destroy;
	struct wl_listener signs_change;
	struct wl_listener repaint;
};

void view_send_icon(const struct window *window, struct peer *terminal, uint32_t *sent_serial)
{
	if (*sent_serial == window->icon_serial)
		return;
	*sent_serial = window->icon_serial;
	size_t size = window->icon_side * window->icon_side * sizeof(uint32_t);
	peer_send(
		terminal,
		&(struct mws_msg){
			.type = MWS_WINDOW_ICON,
			.window_icon = { window->id, window->icon_side, { window->icon, size } } });
}

struct mws_msg view_get_description(const struct window *window, const struct peer *terminal)
{
	struct mws_msg msg = window->description;
	if (msg.type == MWS_CONFIGURE_WINDOW) {
		msg.configure_window.window_id = window->id;
		msg.configure_window.states |= window->marks;
	} else if (msg.type == MWS_POPUP_PLACE) {
		msg.popup_place.window_id = window->id;
		/* Another terminal's press means nothing to this desktop. */
		if (window->opener != terminal)
			msg.popup_place.input_serial = 0;
	}
	return msg;
}

static void handle_describe(struct wl_listener *listener, void *data)
{
	struct view *view = wl_container_of(listener, view, describe);
	const struct window *window = view->window;
	struct mws_msg msg = view_get_description(window, view->terminal);
	struct mws_msg_configure_window *info = &msg.configure_window;
	char title[MWS_MAX_TITLE + 1];
	if (!msg.type)
		return;
	if (msg.type == MWS_CONFIGURE_WINDOW) {
		signs_entitle(view->signs, window, title);
		info->title = mws_text(title);
	}
	/* The user may have maximised it, or undone that, without the program's asking. */
	if (msg.type == MWS_CONFIGURE_WINDOW && window->was_shown)
		info->states = (info->states & ~RESTORED_STATES) |
			(window->shown.states & RESTORED_STATES);
	view_send_icon(window, view->terminal, &view->icon_serial);
	peer_send(view->terminal, &msg);
}

static void handle_signs_change(struct wl_listener *listener, void *data)
{
	struct view *view = wl_container_of(listener, view, signs_change);
	if (view->window->kind == MWS_WINDOW_TOPLEVEL)
		handle_describe(&view->describe, NULL);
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

/* With no guest about, the encoder reads the window's own picture, and nothing is copied. */
static void present(struct view *view, pixman_region32_t *damage, bool is_commit)
{
	struct window *window = view->window;
	struct marks marks;
	signs_gather(view->signs, window, NULL, &marks);
	bool was_marked = view->overlay.image;
	bool is_marked = (marks.count || (was_marked && !wl_list_empty(&view->signs->list))) &&
		overlay_update(&view->overlay, window->scene.image, &marks, damage);
	if (was_marked && !is_marked) {
		overlay_finish(&view->overlay);
		pixman_region32_union_rect(damage, damage, 0, 0, window->shape.width,
					   window->shape.height);
	}
	if (!is_commit && !pixman_region32_not_empty(damage))
		return;
	struct mws_image image =
		is_marked ? overlay_get_image(&view->overlay) : scene_get_image(&window->scene);
	encoder_window_update(view->coded, &window->shape, &image, damage);
	window_set_busy(window, encoder_window_is_busy(view->coded));
}

static void handle_update(struct wl_listener *listener, void *data)
{
	struct view *view = wl_container_of(listener, view, update);
	/* The guests hear of the same damage next, and must not get that of the signs. */
	pixman_region32_t damage;
	pixman_region32_init(&damage);
	pixman_region32_copy(&damage, data);
	present(view, &damage, true);
	pixman_region32_fini(&damage);
}

static void handle_repaint(struct wl_listener *listener, void *data)
{
	struct view *view = wl_container_of(listener, view, repaint);
	pixman_region32_t damage;
	pixman_region32_init(&damage);
	if (window_has_picture(view->window))
		present(view, &damage, false);
	pixman_region32_fini(&damage);
}

void view_handle_room(struct view *view)
{
	window_set_busy(view->window, false);
}

void view_withdraw(const struct window *window, struct peer *terminal)
{
	peer_send(terminal,
		  &(struct mws_msg){ .type = MWS_WINDOW_DESTROYED,
				     .window_destroyed.window_id = window->id });
}

static void view_destroy(struct view *view)
{
	encoder_window_destroy(view->coded);
	overlay_finish(&view->overlay);
	view_withdraw(view->window, view->terminal);
	window_set_busy(view->window, false);
	window_set_hidden(view->window, true);
	unhook(&view->describe);
	unhook(&view->request);
	unhook(&view->update);
	unhook(&view->destroy);
	unhook(&view->signs_change);
	unhook(&view->repaint);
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

void view_announce(const struct window *window, struct peer *terminal)
{
	peer_send(terminal,
		  &(struct mws_msg){ .type = MWS_WINDOW_CREATED,
				     .window_created = {
					     .window_id = window->id,
					     .kind = window->kind,
					     .parent_id = window->parent ? window->parent->id : 0,
					     .stream = window->stream,
					     .width = window->shape.geometry_width,
					     .height = window->shape.geometry_height,
				     } });
}

static void introduce(struct view *view)
{
	const struct window *window = view->window;
	view_announce(window, view->terminal);
	handle_describe(&view->describe, NULL);
	if (!window->scene.image)
		return;
	pixman_region32_t all;
	pixman_region32_init_rect(&all, 0, 0, window->shape.width, window->shape.height);
	present(view, &all, true);
	pixman_region32_fini(&all);
}

bool view_create(struct wl_list *list, struct window *window, struct peer *terminal,
		 struct encoder *encoder, struct signs *signs)
{
	struct view *view = calloc(1, sizeof(*view));
	if (!view)
		return false;
	view->window = window;
	view->terminal = terminal;
	view->signs = signs;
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
	hook(&signs->events.change, &view->signs_change, handle_signs_change);
	hook(&signs->events.repaint, &view->repaint, handle_repaint);
	window_set_hidden(window, false);
	introduce(view);
	return true;
}
