#include "client/mwsc/display/wayland/popup.h"

#include "client/mwsc/display/wayland/frame.h"

static struct window *parent_of(const struct window *window)
{
	return window->surface.window->parent->data;
}

static struct xdg_positioner *create_positioner(const struct window *window)
{
	const struct mws_msg_popup_place *place = &window->surface.window->place;
	struct xdg_positioner *positioner =
		xdg_wm_base_create_positioner(window->desktop->globals->wm_base);
	xdg_positioner_set_size(positioner, place->width, place->height);
	int left, top;
	frame_get_offset(parent_of(window), &left, &top);
	/* Some compositors take an empty anchor for a missing one, and end the connection. */
	xdg_positioner_set_anchor_rect(positioner, left + place->anchor_x, top + place->anchor_y,
				       MWS_MAX(1, place->anchor_width),
				       MWS_MAX(1, place->anchor_height));
	xdg_positioner_set_anchor(positioner, place->anchor);
	xdg_positioner_set_gravity(positioner, place->gravity);
	xdg_positioner_set_constraint_adjustment(positioner, place->adjustment);
	xdg_positioner_set_offset(positioner, place->offset_x, place->offset_y);
	if (place->reactive &&
	    xdg_positioner_get_version(positioner) >= XDG_POSITIONER_SET_REACTIVE_SINCE_VERSION)
		xdg_positioner_set_reactive(positioner);
	return positioner;
}

static void handle_surface_configure(void *data, struct xdg_surface *xdg_surface, uint32_t serial)
{
	struct window *window = data;
	xdg_surface_ack_configure(xdg_surface, serial);
	/* A new place takes a commit, though no pixel has changed. */
	window->drawable = window->surface.dirty = !window->popup.dismissed;
	window->state.serial = serial;
	display_send(window->desktop->display,
		     &(struct mws_msg){ .type = MWS_WINDOW_STATE, .window_state = window->state });
}

static const struct xdg_surface_listener surface_listener = {
	.configure = handle_surface_configure,
};

static void handle_configure(void *data, struct xdg_popup *xdg, int32_t x, int32_t y, int32_t width,
			     int32_t height)
{
	struct window *window = data;
	int left, top;
	frame_get_offset(parent_of(window), &left, &top);
	window->state.x = MWS_CLAMP(x - left, INT16_MIN, INT16_MAX);
	window->state.y = MWS_CLAMP(y - top, INT16_MIN, INT16_MAX);
	window->state.width = MWS_CLAMP(width, 0, MWS_MAX_WINDOW_SIDE);
	window->state.height = MWS_CLAMP(height, 0, MWS_MAX_WINDOW_SIDE);
}

static void handle_done(void *data, struct xdg_popup *xdg)
{
	struct window *window = data;
	window->popup.dismissed = true;
	window->drawable = false;
	display_send(window->desktop->display,
		     &(struct mws_msg){ .type = MWS_WINDOW_CLOSE,
					.window_close.window_id = window->state.window_id });
}

static void handle_repositioned(void *data, struct xdg_popup *xdg, uint32_t token)
{
}

static const struct xdg_popup_listener popup_listener = {
	.configure = handle_configure,
	.popup_done = handle_done,
	.repositioned = handle_repositioned,
};

/* Grabs must form one chain; breaking that rule would cost us the connection, and every window. */
static bool may_grab(const struct window *window)
{
	const struct window *other, *top = NULL;
	wl_list_for_each(other, &window->desktop->windows, link)
		if (other->popup.grabbing)
			top = other;
	const struct window *parent = parent_of(window);
	return top ? top == parent : parent->surface.window->kind == MWS_WINDOW_TOPLEVEL;
}

void popup_open(struct window *window)
{
	const struct window *parent = parent_of(window);
	if (window->popup.xdg || !parent || !parent->surface.mapped || !parent->drawable)
		return;
	const struct desktop *desktop = window->desktop;
	window->xdg_surface =
		xdg_wm_base_get_xdg_surface(desktop->globals->wm_base, window->surface.wl_surface);
	xdg_surface_add_listener(window->xdg_surface, &surface_listener, window);
	struct xdg_positioner *positioner = create_positioner(window);
	window->popup.xdg =
		xdg_surface_get_popup(window->xdg_surface, parent->xdg_surface, positioner);
	xdg_positioner_destroy(positioner);
	xdg_popup_add_listener(window->popup.xdg, &popup_listener, window);

	uint32_t serial;
	if (seat_find_press(desktop->seat, window->surface.window->place.input_serial, &serial) &&
	    may_grab(window)) {
		xdg_popup_grab(window->popup.xdg, desktop->seat->wl_seat, serial);
		window->popup.grabbing = true;
	}
	wl_surface_commit(window->surface.wl_surface);
}

void popup_describe(struct window *window)
{
	struct xdg_popup *xdg = window->popup.xdg;
	if (!xdg || window->popup.dismissed ||
	    xdg_popup_get_version(xdg) < XDG_POPUP_REPOSITION_SINCE_VERSION)
		return;
	struct xdg_positioner *positioner = create_positioner(window);
	xdg_popup_reposition(xdg, positioner, 0);
	xdg_positioner_destroy(positioner);
}

void popup_finish(struct window *window)
{
	if (!window->popup.xdg)
		return;
	xdg_popup_destroy(window->popup.xdg);
	xdg_surface_destroy(window->xdg_surface);
}
