/* The display on a Wayland desktop: its loop, and the life of each window. */
#include "client/mwsc/display/wayland/clipboard.h"
#include "client/mwsc/display/wayland/frame.h"
#include "client/mwsc/display/wayland/place.h"
#include "client/mwsc/display/wayland/popup.h"
#include "client/mwsc/display/wayland/toplevel.h"
#include <errno.h>
#include <stdlib.h>
#include <string.h>

struct wayland {
	struct display display;
	struct globals globals;
	struct outputs outputs;
	struct seat seat;
	struct clipboard clipboard;
	struct desktop desktop;
};

static struct window *window_create(struct desktop *desktop, struct mws_window *remote)
{
	struct window *window = calloc(1, sizeof(*window));
	if (!window)
		return NULL;
	window->desktop = desktop;
	window->state.window_id = remote->id;
	surface_init(&window->surface, desktop->globals, remote);
	wl_list_insert(desktop->windows.prev, &window->link);
	return window;
}

static void handle_described(void *data, struct mws_window *remote)
{
	struct wayland *wayland = data;
	if (!remote->data)
		remote->data = window_create(&wayland->desktop, remote);
	if (!remote->data)
		display_finish(&wayland->display, &(struct mws_error){ "no memory for a window" });
	else if (remote->kind == MWS_WINDOW_TOPLEVEL)
		toplevel_describe(remote->data);
	else if (remote->kind == MWS_WINDOW_POPUP)
		popup_describe(remote->data);
}

static void handle_destroyed(void *data, struct mws_window *remote)
{
	struct wayland *wayland = data;
	struct window *window = remote->data;
	if (!window)
		return;
	if (remote->kind == MWS_WINDOW_TOPLEVEL)
		toplevel_finish(window);
	else if (remote->kind == MWS_WINDOW_POPUP)
		popup_finish(window);
	else
		seat_forget(&wayland->seat, &window->surface);
	drag_forget(&wayland->clipboard.drag, window);
	surface_finish(&window->surface);
	wl_list_remove(&window->link);
	free(window);
}

static void handle_updated(void *data, struct mws_window *remote, const pixman_region32_t *damage)
{
	struct window *window = remote->data;
	if (window)
		surface_add_damage(&window->surface, damage);
}

static void handle_request(void *data, struct mws_window *remote,
			   const struct mws_msg_window_request *request)
{
	if (remote->data)
		toplevel_request(remote->data, request);
}

static void handle_cursor(void *data, struct mws_window *remote, const struct mws_msg_cursor *look)
{
	struct wayland *wayland = data;
	struct window *window = remote ? remote->data : NULL;
	if (window && window->use == WINDOW_DRAG_ICON)
		return;
	if (window)
		window->use = WINDOW_CURSOR;
	cursor_set(&wayland->seat.cursors[look->device], window ? &window->surface : NULL,
		   look->shape);
}

static bool can_show(const struct window *window, const struct mws_msg_draw_shape *shape)
{
	switch (window->surface.window->kind) {
	case MWS_WINDOW_TOPLEVEL:
		return toplevel_can_show(window, shape);
	case MWS_WINDOW_POPUP:
		return window->drawable;
	default:
		/* A larger cursor could cover the user's other programs. */
		return MWS_MAX(shape->logical_width, shape->logical_height) <= MWS_MAX_CURSOR_SIDE;
	}
}

/* As soon as there is news, without waiting for a frame callback: that would cost a refresh. */
static void present(struct wayland *wayland, struct window *window)
{
	struct surface *surface = &window->surface;
	struct display *display = window->desktop->display;
	const struct mws_picture *picture = display_find_picture(display, surface->window);
	if (!picture || !can_show(window, mws_picture_get_shape(picture)))
		return;
	struct mws_error error;
	enum surface_result result = surface_draw(surface, picture, &error);
	if (result == SURFACE_FAILED)
		display_finish(display, &error);
	if (result != SURFACE_DRAWN)
		return;

	const struct mws_msg_draw_shape *shape = &surface->shape;
	if (window->frame.libdecor)
		frame_note_drawn(window);
	else if (window->xdg_surface)
		xdg_surface_set_window_geometry(window->xdg_surface, shape->geometry_x,
						shape->geometry_y, shape->geometry_width,
						shape->geometry_height);
	if (surface->window->kind == MWS_WINDOW_TOPLEVEL)
		toplevel_note_drawn(window);
	drag_note_drawn(&wayland->clipboard.drag, window);
	wl_surface_commit(surface->wl_surface);
	seat_note_drawn(window->desktop->seat, surface);
}

static void report_lost(struct wayland *wayland)
{
	const struct wl_interface *interface = NULL;
	struct wl_display *display = wayland->globals.display;
	struct mws_error error;
	if (wl_display_get_error(display) == EPROTO) {
		uint32_t code = wl_display_get_protocol_error(display, &interface, NULL);
		mws_fail(&error, "the Wayland compositor refused a request: error %u of %s", code,
			 interface ? interface->name : "an object");
	} else {
		mws_fail(&error, "lost the Wayland display: %s",
			 strerror(wl_display_get_error(display)));
	}
	display_finish(&wayland->display, &error);
}

static int64_t prepare(struct display *display, struct pollfd *fds)
{
	struct wayland *wayland = (struct wayland *)display;
	bool outputs_changed = wayland->outputs.changed;
	if (outputs_changed)
		outputs_announce(&wayland->outputs);
	struct window *window;
	wl_list_for_each(window, &wayland->desktop.windows, link) {
		if (outputs_changed && window->toplevel.xdg)
			place_update(window);
		if (window->surface.window->kind == MWS_WINDOW_POPUP)
			popup_open(window);
		if (window->surface.dirty)
			present(wayland, window);
	}
	int64_t deadline_us = seat_prepare(&wayland->seat);
	fds[1] = clipboard_prepare(&wayland->clipboard);
	/* Any other failure shows when we next read. */
	bool blocked = wl_display_flush(wayland->globals.display) < 0 && errno == EAGAIN;
	fds[0] = (struct pollfd){ .fd = wl_display_get_fd(wayland->globals.display),
				  .events = POLLIN | (blocked ? POLLOUT : 0) };
	return deadline_us;
}

static void dispatch(struct display *display, const struct pollfd *fds)
{
	struct wayland *wayland = (struct wayland *)display;
	struct wl_display *connection = wayland->globals.display;
	/* Every event is dispatched as soon as it is read, so preparing to read cannot fail. */
	if (fds[0].revents & ~POLLOUT &&
	    (wl_display_prepare_read(connection) < 0 || wl_display_read_events(connection) < 0 ||
	     wl_display_dispatch_pending(connection) < 0)) {
		report_lost(wayland);
		return;
	}
	seat_dispatch(&wayland->seat);
	clipboard_dispatch(&wayland->clipboard, &fds[1]);
}

static bool handle_clipboard(struct display *display, const struct mws_msg *msg,
			     struct mws_fault *fault)
{
	return clipboard_handle(&((struct wayland *)display)->clipboard, msg, fault);
}

static void handle_drag(struct display *display, const struct mws_msg *msg)
{
	drag_handle(&((struct wayland *)display)->clipboard.drag, msg);
}

static bool handle_seat(struct display *display, const struct mws_msg *msg, struct mws_fault *fault)
{
	return seat_handle(&((struct wayland *)display)->seat, msg, fault);
}

static void attach(struct display *display)
{
	struct wayland *wayland = (struct wayland *)display;
	outputs_announce(&wayland->outputs);
	struct window *window;
	wl_list_for_each(window, &wayland->desktop.windows, link)
		if (window->toplevel.xdg)
			toplevel_announce(window);
	clipboard_attach(&wayland->clipboard);
	seat_announce(&wayland->seat);
}

static void show_waiting(struct display *display)
{
	struct wayland *wayland = (struct wayland *)display;
	struct window *window;
	wl_list_for_each(window, &wayland->desktop.windows, link) {
		if (window->toplevel.xdg)
			toplevel_describe(window);
		if (window->xdg_surface)
			surface_set_dimmed(&window->surface, display->waiting);
	}
}

static void destroy(struct display *display)
{
	struct wayland *wayland = (struct wayland *)display;
	frames_finish(&wayland->desktop);
	clipboard_finish(&wayland->clipboard);
	seat_finish(&wayland->seat);
	outputs_finish(&wayland->outputs);
	globals_finish(&wayland->globals);
	free(wayland);
}

static const struct display_impl wayland_impl = {
	.windows = {
		.send = display_send,
		.described = handle_described,
		.updated = handle_updated,
		.request = handle_request,
		.cursor = handle_cursor,
		.destroyed = handle_destroyed,
	},
	.attach = attach,
	.show_waiting = show_waiting,
	.prepare = prepare,
	.dispatch = dispatch,
	.handle_clipboard = handle_clipboard,
	.handle_drag = handle_drag,
	.handle_seat = handle_seat,
	.destroy = destroy,
};

struct display *display_create_wayland(const struct display_listener *listener, void *data,
				       struct mws_error *error)
{
	struct wayland *wayland = calloc(1, sizeof(*wayland));
	if (!wayland) {
		mws_fail(error, "out of memory");
		return NULL;
	}
	struct display *display = &wayland->display;
	if (!globals_init(&wayland->globals, error) ||
	    !display_init(display, &wayland_impl, listener, data, error)) {
		globals_finish(&wayland->globals);
		free(wayland);
		return NULL;
	}
	/* Monitors and devices report in while we log in. */
	outputs_init(&wayland->outputs, display, &wayland->globals);
	seat_init(&wayland->seat, display, &wayland->globals);
	wayland->desktop = (struct desktop){ .display = display,
					     .globals = &wayland->globals,
					     .outputs = &wayland->outputs,
					     .seat = &wayland->seat };
	wl_list_init(&wayland->desktop.windows);
	clipboard_init(&wayland->clipboard, &wayland->desktop);
	return display;
}
