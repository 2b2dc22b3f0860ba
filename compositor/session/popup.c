#include "compositor/session/popup.h"

#include "compositor/session/compat.h"
#include "compositor/session/hook.h"
#include <stdlib.h>

struct popup {
	struct window window; /* its id is 0 while there is none */
	struct wlr_xdg_popup *xdg;
	struct windows *windows;

	struct wl_listener commit;
	struct wl_listener unmap;
	struct wl_listener destroy;
	struct wl_listener reposition;
};

static struct popup *popup_from_window(struct window *window)
{
	struct popup *popup = wl_container_of(window, popup, window);
	return popup;
}

static int16_t offset(int32_t value)
{
	return MWS_CLAMP(value, INT16_MIN, INT16_MAX);
}

static void fill_description(struct popup *popup)
{
	const struct wlr_xdg_positioner_rules *rules = &popup->xdg->scheduled.rules;
	popup->window.description = (struct mws_msg){
		.type = MWS_POPUP_PLACE,
		.popup_place = {
			.input_serial = popup->xdg->seat ? popup->windows->press.serial : 0,
			.width = MWS_CLAMP(rules->size.width, 1, MWS_MAX_WINDOW_SIDE),
			.height = MWS_CLAMP(rules->size.height, 1, MWS_MAX_WINDOW_SIDE),
			.anchor_x = offset(rules->anchor_rect.x),
			.anchor_y = offset(rules->anchor_rect.y),
			.anchor_width = MWS_CLAMP(rules->anchor_rect.width, 0, MWS_MAX_WINDOW_SIDE),
			.anchor_height = MWS_CLAMP(rules->anchor_rect.height, 0, MWS_MAX_WINDOW_SIDE),
			.anchor = MWS_MIN(rules->anchor, XDG_POSITIONER_ANCHOR_BOTTOM_RIGHT),
			.gravity = MWS_MIN(rules->gravity, XDG_POSITIONER_GRAVITY_BOTTOM_RIGHT),
			.adjustment = rules->constraint_adjustment & 0x3f,
			.offset_x = offset(rules->offset.x),
			.offset_y = offset(rules->offset.y),
			.reactive = rules->reactive,
		},
	};
}

static struct wlr_box get_geometry(struct window *window)
{
	return compat_xdg_geometry(popup_from_window(window)->xdg->base);
}

/* Our first configure ignored the screen's edges; the terminal's knows them. */
static void set_state(struct window *window, const struct mws_msg_window_state *state)
{
	struct wlr_xdg_popup *xdg = popup_from_window(window)->xdg;
	struct wlr_box placed = { state->x, state->y, state->width, state->height };
	if (wlr_box_empty(&placed) || wlr_box_equal(&placed, &xdg->scheduled.geometry))
		return;
	xdg->scheduled.geometry = placed;
	wlr_xdg_surface_schedule_configure(xdg->base);
}

static void dismiss(struct window *window)
{
	wlr_xdg_popup_destroy(popup_from_window(window)->xdg);
}

static const struct window_impl popup_impl = {
	.get_geometry = get_geometry,
	.set_state = set_state,
	.close = dismiss,
};

static bool open_window(struct popup *popup, struct mws_error *error)
{
	popup->window = (struct window){
		.impl = &popup_impl,
		.kind = MWS_WINDOW_POPUP,
		.surface = popup->xdg->base->surface,
		.parent = windows_find_surface(popup->windows, popup->xdg->parent),
	};
	if (!popup->window.parent)
		return mws_fail(error, "its parent is not a window");
	fill_description(popup);
	return window_init(&popup->window, popup->windows, error);
}

static void handle_commit(struct wl_listener *listener, void *data)
{
	struct popup *popup = wl_container_of(listener, popup, commit);
	if (!popup->xdg->base->initial_commit || popup->window.id)
		return;
	struct mws_error error;
	if (open_window(popup, &error)) {
		wlr_xdg_surface_schedule_configure(popup->xdg->base);
	} else {
		mws_log(MWS_LOG_INFO, "dismissed a program's popup: %s", error.text);
		wlr_xdg_popup_destroy(popup->xdg);
	}
}

static void handle_reposition(struct wl_listener *listener, void *data)
{
	struct popup *popup = wl_container_of(listener, popup, reposition);
	if (!popup->window.id)
		return;
	fill_description(popup);
	window_describe(&popup->window);
}

static void handle_unmap(struct wl_listener *listener, void *data)
{
	struct popup *popup = wl_container_of(listener, popup, unmap);
	window_finish(&popup->window);
}

static void handle_destroy(struct wl_listener *listener, void *data)
{
	struct popup *popup = wl_container_of(listener, popup, destroy);
	window_finish(&popup->window);
	unhook(&popup->commit);
	unhook(&popup->unmap);
	unhook(&popup->destroy);
	unhook(&popup->reposition);
	free(popup);
}

void popup_create(struct wlr_xdg_popup *xdg, struct windows *windows)
{
	struct popup *popup = calloc(1, sizeof(*popup));
	if (!popup) {
		wl_resource_post_no_memory(xdg->resource);
		return;
	}
	popup->xdg = xdg;
	popup->windows = windows;
	hook(&xdg->base->surface->events.commit, &popup->commit, handle_commit);
	hook(&xdg->base->surface->events.unmap, &popup->unmap, handle_unmap);
	hook(&xdg->events.destroy, &popup->destroy, handle_destroy);
	hook(&xdg->events.reposition, &popup->reposition, handle_reposition);
}
