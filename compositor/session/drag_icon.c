#include "compositor/session/drag_icon.h"

#include "compositor/session/hook.h"
#include <wlr/types/wlr_compositor.h>
#include <wlr/types/wlr_data_device.h>

static struct wlr_box get_geometry(struct window *window)
{
	struct drag_icon *icon = wl_container_of(window, icon, window);
	return (struct wlr_box){ icon->x, icon->y, 1, 1 };
}

static const struct window_impl icon_impl = { .get_geometry = get_geometry };

static void handle_commit(struct wl_listener *listener, void *data)
{
	struct drag_icon *icon = wl_container_of(listener, icon, commit);
	const struct wlr_surface_state *state = &icon->window.surface->current;
	icon->x = MWS_CLAMP((int64_t)icon->x - state->dx, INT16_MIN, INT16_MAX);
	icon->y = MWS_CLAMP((int64_t)icon->y - state->dy, INT16_MIN, INT16_MAX);
}

static void handle_destroy(struct wl_listener *listener, void *data)
{
	struct drag_icon *icon = wl_container_of(listener, icon, destroy);
	drag_icon_close(icon);
}

void drag_icon_open(struct drag_icon *icon, struct wlr_drag_icon *wlr_icon, struct windows *windows)
{
	drag_icon_close(icon);
	if (!wlr_icon)
		return;
	*icon = (struct drag_icon){ .window = { .impl = &icon_impl,
						.kind = MWS_WINDOW_CURSOR,
						.surface = wlr_icon->surface } };
	struct mws_error error;
	if (!window_init(&icon->window, windows, &error))
		return;
	hook(&wlr_icon->surface->events.commit, &icon->commit, handle_commit);
	hook(&wlr_icon->events.destroy, &icon->destroy, handle_destroy);
	handle_commit(&icon->commit, NULL); /* it may have been drawn already */
	window_refresh(&icon->window);
}

void drag_icon_close(struct drag_icon *icon)
{
	if (!icon->window.id)
		return;
	unhook(&icon->commit);
	unhook(&icon->destroy);
	window_finish(&icon->window);
}
