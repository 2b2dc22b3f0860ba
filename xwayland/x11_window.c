#include "xwayland/x11_window.h"

#include "compositor/session/hook.h"
#include "xwayland/icon.h"
#include "xwayland/request.h"
#include <stdlib.h>
#include <wlr/types/wlr_compositor.h>
#include <wlr/xwayland.h>
#include <xdg-shell-protocol.h>

/* How far toolkits set a submenu from its menu, or over it. */
#define SUBMENU_SLACK 10

struct x11_window {
	struct window window; /* its id is 0 while there is none */
	struct wl_list link; /* in the desktop's top-levels, or empty */
	struct wlr_xwayland_surface *x11;
	struct x11_desktop *desktop;
	/* The terminal's last state. It counts as answered once the picture has the size it asked.
	 */
	struct mws_msg_window_state state;

	struct wl_listener associate;
	struct wl_listener dissociate;
	struct wl_listener commit; /* while associated */
	struct wl_listener destroy;
	struct wl_listener set_title;
	struct wl_listener set_class;
	struct wl_listener set_parent;
	struct wl_listener set_geometry;
	struct wl_listener set_hints;
	struct wl_listener ping_timeout;
	struct wl_listener request_activate;
	struct wl_listener request_configure;
	struct wl_listener request_maximize;
	struct wl_listener request_fullscreen;
	struct wl_listener request_minimize;
	struct wl_listener request_move;
	struct wl_listener request_resize;
};

static struct x11_window *from_window(struct window *window)
{
	struct x11_window *self = wl_container_of(window, self, window);
	return self;
}

static uint16_t logical_side(const struct x11_window *self, int32_t pixels)
{
	return MWS_CLAMP(window_to_logical(&self->window, pixels), 0, MWS_MAX_WINDOW_SIDE);
}

static struct mws_msg describe_toplevel(struct x11_window *self)
{
	const struct wlr_xwayland_surface *x11 = self->x11;
	const struct x11_window *parent = x11->parent ? x11->parent->data : NULL;
	struct mws_msg_configure_window info = {
		.parent_id = parent ? parent->window.id : 0,
		.states = (x11->maximized_horz && x11->maximized_vert ? MWS_STATE_MAXIMIZED : 0) |
			(x11->fullscreen ? MWS_STATE_FULLSCREEN : 0) |
			(x11->modal ? MWS_STATE_MODAL : 0) | MWS_STATE_FRAMELESS |
			(!x11->override_redirect &&
					 x11->decorations == WLR_XWAYLAND_SURFACE_DECORATIONS_ALL
				 ? MWS_STATE_DECORATED
				 : 0),
	};
	const xcb_size_hints_t *hints = x11->size_hints;
	if (hints && hints->flags & XCB_ICCCM_SIZE_HINT_P_MIN_SIZE) {
		info.min_width = logical_side(self, hints->min_width);
		info.min_height = logical_side(self, hints->min_height);
	}
	if (hints && hints->max_width > 0 && hints->max_height > 0) {
		info.max_width = MWS_MAX(logical_side(self, hints->max_width), info.min_width);
		info.max_height = MWS_MAX(logical_side(self, hints->max_height), info.min_height);
	}
	window_name(&self->window, &info, x11->title, x11->class);
	return (struct mws_msg){ .type = MWS_CONFIGURE_WINDOW, .configure_window = info };
}

/* X11 programs grab for themselves, so the popup asks for no grab. */
static struct mws_msg describe_popup(struct x11_window *self)
{
	const struct wlr_xwayland_surface *x11 = self->x11;
	const struct wlr_xwayland_surface *parent = from_window(self->window.parent)->x11;
	int x = window_to_logical(&self->window, x11->x - parent->x);
	int y = window_to_logical(&self->window, x11->y - parent->y);
	/* The program cannot see the monitor's edge, where a submenu must go to the other side. */
	int beside = self->window.parent->parent ? MWS_CLAMP(x, 0, MWS_MAX_WINDOW_SIDE) : 0;
	return (struct mws_msg){
		.type = MWS_POPUP_PLACE,
		.popup_place = {
			.width = MWS_MAX(1, logical_side(self, x11->width)),
			.height = MWS_MAX(1, logical_side(self, x11->height)),
			.anchor_width = beside,
			.anchor = beside ? XDG_POSITIONER_ANCHOR_TOP_RIGHT : XDG_POSITIONER_ANCHOR_TOP_LEFT,
			.gravity = XDG_POSITIONER_GRAVITY_BOTTOM_RIGHT,
			.adjustment = XDG_POSITIONER_CONSTRAINT_ADJUSTMENT_SLIDE_X |
				XDG_POSITIONER_CONSTRAINT_ADJUSTMENT_SLIDE_Y | (beside ? XDG_POSITIONER_CONSTRAINT_ADJUSTMENT_FLIP_X : 0),
			.offset_x = MWS_CLAMP(x - beside, INT16_MIN, INT16_MAX),
			.offset_y = MWS_CLAMP(y, INT16_MIN, INT16_MAX),
		},
	};
}

static void fill_description(struct x11_window *self)
{
	self->window.description =
		self->window.parent ? describe_popup(self) : describe_toplevel(self);
}

static void describe(struct x11_window *self)
{
	if (!self->window.id)
		return;
	fill_description(self);
	window_describe(&self->window);
}

static int within_hints(int size, int min, int max)
{
	return MWS_MAX(max > 0 ? MWS_MIN(size, max) : size, min);
}

/*
 * The pointer cannot go off X11's screen. So a top-level is kept on it, and if there is room, clear
 * of its edges, for a drag to leave by.
 */
static int on_screen(int place, int size, int screen_size)
{
	return screen_size - size >= 2 ? MWS_CLAMP(place, 1, screen_size - size - 1) : 0;
}

static void configure(struct x11_window *self, int x, int y, int width, int height)
{
	const struct mws_msg_output *screen = self->desktop->windows->x11_screen;
	/* Wayland programs keep to their own limits; X11 ones leave that to the window manager. */
	const xcb_size_hints_t *hints = self->x11->size_hints;
	if (hints && !(self->state.states & (MWS_STATE_MAXIMIZED | MWS_STATE_FULLSCREEN))) {
		width = within_hints(width, hints->min_width, hints->max_width);
		height = within_hints(height, hints->min_height, hints->max_height);
	}
	width = MWS_CLAMP(width, 1, MWS_MAX_WINDOW_SIDE);
	height = MWS_CLAMP(height, 1, MWS_MAX_WINDOW_SIDE);
	wlr_xwayland_surface_configure(self->x11, on_screen(x, width, screen->width),
				       on_screen(y, height, screen->height), width, height);
}

static void note_answer(struct x11_window *self)
{
	const struct wlr_surface_state *shown = &window_get_picture(&self->window)->current;
	if (shown->width == self->x11->width && shown->height == self->x11->height)
		self->window.state_serial = self->state.serial;
}

static void set_toplevel_state(struct window *window, const struct mws_msg_window_state *state)
{
	struct x11_window *self = from_window(window);
	struct wlr_xwayland_surface *x11 = self->x11;
	self->state = *state;
	if (!x11->override_redirect) {
		wlr_xwayland_surface_set_maximized(x11, state->states & MWS_STATE_MAXIMIZED);
		wlr_xwayland_surface_set_fullscreen(x11, state->states & MWS_STATE_FULLSCREEN);
		wlr_xwayland_surface_activate(x11, state->states & MWS_STATE_ACTIVATED);
		configure(self, x11->x, x11->y,
			  state->width ? window_from_logical(window, state->width) : x11->width,
			  state->height ? window_from_logical(window, state->height) : x11->height);
	}
	note_answer(self);
	window_set_hidden(window, state->states & MWS_STATE_HIDDEN);
	window_refresh(window);
}

/* Where the terminal slid it to, or a drag from its parent would hit the wrong item. */
static void set_popup_state(struct window *window, const struct mws_msg_window_state *state)
{
	struct wlr_xwayland_surface *x11 = from_window(window)->x11;
	const struct wlr_xwayland_surface *parent = from_window(window->parent)->x11;
	const struct mws_msg_popup_place *asked = &window->description.popup_place;
	/* An answer to an older place must not drag a moving window back. */
	if ((state->x == asked->anchor_width + asked->offset_x && state->y == asked->offset_y) ||
	    from_window(window)->state.serial)
		return;
	from_window(window)->state = *state;
	wlr_xwayland_surface_configure(x11, parent->x + window_from_logical(window, state->x),
				       parent->y + window_from_logical(window, state->y),
				       x11->width, x11->height);
}

/* Top-levels overlap on X11's screen, so the one that gets the input must be on top there. */
static void raise_toplevel(struct x11_window *self)
{
	if (self->desktop->raised == self)
		return;
	self->desktop->raised = self;
	wl_list_remove(&self->link);
	wl_list_insert(&self->desktop->toplevels, &self->link);
	if (self->x11->override_redirect)
		return;
	wlr_xwayland_surface_restack(self->x11, NULL, XCB_STACK_MODE_ABOVE);
	x11_catcher_lie_beneath(&self->desktop->catcher, self->x11->window_id);
	x11_sync(self->desktop->connection);
}

static void enter_toplevel(struct window *window, bool keyboard)
{
	struct x11_window *self = from_window(window);
	struct x11_desktop *desktop = self->desktop;
	bool activates = keyboard && !self->x11->override_redirect;
	bool moves_focus = activates && desktop->focus_id != window->id;
	if (moves_focus || desktop->raised != self)
		x11_deliver_input(wl_resource_get_client(window->surface->resource));
	raise_toplevel(self);
	if (activates)
		wlr_xwayland_surface_activate(self->x11, true);
	if (!moves_focus)
		return;
	desktop->focus_id = window->id;
	x11_sync(desktop->connection);
}

static void close_toplevel(struct window *window)
{
	wlr_xwayland_surface_close(from_window(window)->x11);
}

static void ping(struct window *window)
{
	const struct x11_window *self = from_window(window);
	for (size_t i = 0; i < self->x11->protocols_len && !self->x11->pinging; i++)
		if (self->x11->protocols[i] == self->desktop->ping_atom)
			wlr_xwayland_surface_ping(self->x11);
}

static void note_frame(struct window *window)
{
	struct x11_window *self = from_window(window);
	if (!self->window.id || self->window.parent)
		return;
	note_answer(self);
	window_mark(&self->window, MWS_STATE_HUNG, 0);
	/* wlroots has no signal for size hints. */
	struct mws_msg now = describe_toplevel(self);
	if (window_limits_differ(&self->window, &now.configure_window))
		describe(self);
}

static struct wlr_box get_geometry(struct window *window)
{
	return window->scene.bounds;
}

static const struct window_impl toplevel_impl = {
	.get_geometry = get_geometry,
	.set_state = set_toplevel_state,
	.close = close_toplevel,
	.enter = enter_toplevel,
	.ping = ping,
	.cover_change = note_frame,
};

/* X11 has no way to dismiss a menu, so it only stops being shown. */
static const struct window_impl popup_impl = {
	.get_geometry = get_geometry,
	.set_state = set_popup_state,
	.close = window_finish,
};

/* The open menu whose side this one touches. */
static struct window *find_menu_beside(const struct x11_window *self)
{
	const struct wlr_xwayland_surface *x11 = self->x11;
	int slack = SUBMENU_SLACK * self->desktop->windows->x11_screen->scale / MWS_SCALE_ONE;
	struct window *window;
	wl_list_for_each_reverse(window, &self->desktop->windows->list, link) {
		if (window->impl != &popup_impl)
			continue;
		const struct wlr_xwayland_surface *menu = from_window(window)->x11;
		if (x11->y < menu->y + menu->height && menu->y < x11->y + x11->height &&
		    (abs(x11->x - menu->x - menu->width) <= slack ||
		     abs(menu->x - x11->x - x11->width) <= slack))
			return window;
	}
	return NULL;
}

static struct window *find_owner(const struct x11_window *self)
{
	struct window *menu = find_menu_beside(self);
	if (menu)
		return menu;
	/* Bounded, since a program can make transients of each other. */
	const struct wlr_xwayland_surface *above = self->x11->parent;
	for (int i = 0; above && i < MWS_MAX_POPUP_DEPTH; i++, above = above->parent) {
		struct x11_window *candidate = above->data;
		if (candidate && !wl_list_empty(&candidate->link))
			return &candidate->window;
	}
	const struct wl_list *toplevels = &self->desktop->toplevels;
	if (wl_list_empty(toplevels))
		return NULL;
	struct x11_window *last_used = wl_container_of(toplevels->next, last_used, link);
	return &last_used->window;
}

static void handle_commit(struct wl_listener *listener, void *data)
{
	struct x11_window *self = wl_container_of(listener, self, commit);
	note_frame(&self->window);
}

/* wlroots has no signal for _NET_WM_ICON either, but toolkits set the hints along with it. */
static void handle_set_hints(struct wl_listener *listener, void *data)
{
	struct x11_window *self = wl_container_of(listener, self, set_hints);
	if (self->window.id && !self->window.parent)
		x11_icon_fetch(&self->window, self->desktop->connection, self->x11->window_id,
			       self->desktop->icon_atom);
}

static void handle_ping_timeout(struct wl_listener *listener, void *data)
{
	struct x11_window *self = wl_container_of(listener, self, ping_timeout);
	window_mark(&self->window, MWS_STATE_HUNG, MWS_STATE_HUNG);
}

static void handle_associate(struct wl_listener *listener, void *data)
{
	struct x11_window *self = wl_container_of(listener, self, associate);
	struct wlr_xwayland_surface *x11 = self->x11;
	struct window *owner = x11->override_redirect ? find_owner(self) : NULL;
	hook(&x11->surface->events.commit, &self->commit, handle_commit);
	self->state = (struct mws_msg_window_state){ 0 };
	self->window = (struct window){ .impl = owner ? &popup_impl : &toplevel_impl,
					.kind = owner ? MWS_WINDOW_POPUP : MWS_WINDOW_TOPLEVEL,
					.surface = x11->surface,
					.x11_id = x11->window_id,
					.parent = owner,
					.pid = x11->pid,
					.windows = self->desktop->windows };
	fill_description(self);
	struct mws_error error;
	if (!window_init(&self->window, self->desktop->windows, &error)) {
		mws_log(MWS_LOG_ERROR, "cannot show an X11 window: %s", error.text);
		return;
	}
	if (!owner)
		raise_toplevel(self);
	handle_set_hints(&self->set_hints, NULL);
	window_refresh(&self->window); /* its first picture may be there already */
}

static void handle_dissociate(struct wl_listener *listener, void *data)
{
	struct x11_window *self = wl_container_of(listener, self, dissociate);
	unhook(&self->commit);
	if (self->desktop->raised == self)
		self->desktop->raised = NULL;
	wl_list_remove(&self->link);
	wl_list_init(&self->link);
	window_finish(&self->window);
}

static void handle_set_title(struct wl_listener *listener, void *data)
{
	struct x11_window *self = wl_container_of(listener, self, set_title);
	describe(self);
}

static void handle_set_class(struct wl_listener *listener, void *data)
{
	struct x11_window *self = wl_container_of(listener, self, set_class);
	describe(self);
}

static void handle_set_parent(struct wl_listener *listener, void *data)
{
	struct x11_window *self = wl_container_of(listener, self, set_parent);
	describe(self);
}

static void handle_set_geometry(struct wl_listener *listener, void *data)
{
	struct x11_window *self = wl_container_of(listener, self, set_geometry);
	if (self->window.parent)
		describe(self);
}

static void handle_request_configure(struct wl_listener *listener, void *data)
{
	const uint32_t binding = MWS_STATE_MAXIMIZED | MWS_STATE_FULLSCREEN | MWS_STATE_TILED_LEFT |
		MWS_STATE_TILED_RIGHT | MWS_STATE_TILED_TOP | MWS_STATE_TILED_BOTTOM;
	struct x11_window *self = wl_container_of(listener, self, request_configure);
	const struct wlr_xwayland_surface_configure_event *event = data;
	if (self->window.id && self->state.states & binding)
		configure(self, self->x11->x, self->x11->y, self->x11->width, self->x11->height);
	else
		configure(self, event->x, event->y, event->width, event->height);
}

static void request(struct x11_window *self, enum MwsWindowAction action, uint8_t edges)
{
	if (self->window.parent)
		return;
	window_request(&self->window,
		       (struct mws_msg_window_request){
			       .action = action,
			       .input_serial = self->desktop->windows->press.serial,
			       .edges = edges });
}

static void handle_request_activate(struct wl_listener *listener, void *data)
{
	struct x11_window *self = wl_container_of(listener, self, request_activate);
	request(self, MWS_ACTION_ACTIVATE, 0);
}

static void handle_request_maximize(struct wl_listener *listener, void *data)
{
	struct x11_window *self = wl_container_of(listener, self, request_maximize);
	bool wanted = self->x11->maximized_horz && self->x11->maximized_vert;
	request(self, wanted ? MWS_ACTION_MAXIMIZE : MWS_ACTION_UNMAXIMIZE, 0);
}

static void handle_request_fullscreen(struct wl_listener *listener, void *data)
{
	struct x11_window *self = wl_container_of(listener, self, request_fullscreen);
	request(self, self->x11->fullscreen ? MWS_ACTION_FULLSCREEN : MWS_ACTION_UNFULLSCREEN, 0);
}

static void handle_request_minimize(struct wl_listener *listener, void *data)
{
	struct x11_window *self = wl_container_of(listener, self, request_minimize);
	const struct wlr_xwayland_minimize_event *event = data;
	if (event->minimize)
		request(self, MWS_ACTION_MINIMIZE, 0);
}

static void handle_request_move(struct wl_listener *listener, void *data)
{
	struct x11_window *self = wl_container_of(listener, self, request_move);
	request(self, MWS_ACTION_MOVE, 0);
}

static void handle_request_resize(struct wl_listener *listener, void *data)
{
	struct x11_window *self = wl_container_of(listener, self, request_resize);
	const struct wlr_xwayland_resize_event *event = data;
	request(self, MWS_ACTION_RESIZE, event->edges);
}

static void handle_destroy(struct wl_listener *listener, void *data)
{
	struct x11_window *self = wl_container_of(listener, self, destroy);
	self->x11->data = NULL;
	unhook(&self->associate);
	unhook(&self->dissociate);
	unhook(&self->destroy);
	unhook(&self->set_title);
	unhook(&self->set_class);
	unhook(&self->set_parent);
	unhook(&self->set_geometry);
	unhook(&self->set_hints);
	unhook(&self->ping_timeout);
	unhook(&self->request_activate);
	unhook(&self->request_configure);
	unhook(&self->request_maximize);
	unhook(&self->request_fullscreen);
	unhook(&self->request_minimize);
	unhook(&self->request_move);
	unhook(&self->request_resize);
	free(self);
}

void x11_window_create(struct wlr_xwayland_surface *x11, struct x11_desktop *desktop)
{
	struct x11_window *self = calloc(1, sizeof(*self));
	if (!self)
		return;
	self->x11 = x11;
	self->desktop = desktop;
	x11->data = self;
	wl_list_init(&self->link);
	hook(&x11->events.associate, &self->associate, handle_associate);
	hook(&x11->events.dissociate, &self->dissociate, handle_dissociate);
	hook(&x11->events.destroy, &self->destroy, handle_destroy);
	hook(&x11->events.set_title, &self->set_title, handle_set_title);
	hook(&x11->events.set_class, &self->set_class, handle_set_class);
	hook(&x11->events.set_parent, &self->set_parent, handle_set_parent);
	hook(&x11->events.set_geometry, &self->set_geometry, handle_set_geometry);
	hook(&x11->events.set_hints, &self->set_hints, handle_set_hints);
	hook(&x11->events.ping_timeout, &self->ping_timeout, handle_ping_timeout);
	hook(&x11->events.request_activate, &self->request_activate, handle_request_activate);
	hook(&x11->events.request_configure, &self->request_configure, handle_request_configure);
	hook(&x11->events.request_maximize, &self->request_maximize, handle_request_maximize);
	hook(&x11->events.request_fullscreen, &self->request_fullscreen, handle_request_fullscreen);
	hook(&x11->events.request_minimize, &self->request_minimize, handle_request_minimize);
	hook(&x11->events.request_move, &self->request_move, handle_request_move);
	hook(&x11->events.request_resize, &self->request_resize, handle_request_resize);
}
