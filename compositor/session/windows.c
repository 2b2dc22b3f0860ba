/* The list of a session's windows. */
#include "compositor/session/hook.h"
#include "compositor/session/window.h"
#include <stdlib.h>

struct window *windows_find(const struct windows *windows, uint32_t id)
{
	struct window *window;
	wl_list_for_each(window, &windows->list, link)
		if (window->id == id)
			return window;
	return NULL;
}

bool windows_resolve(const struct windows *windows, uint32_t id, struct window **found,
		     struct mws_fault *fault)
{
	*found = windows_find(windows, id);
	return (id >= windows->first_id && id < windows->next_id) ||
		mws_refuse(fault, MWS_ERROR_SESSION, "no such window in this session");
}

struct window *windows_find_surface(const struct windows *windows, const struct wlr_surface *root)
{
	struct window *window;
	wl_list_for_each(window, &windows->list, link)
		if (root && (window->surface == root || window->cover == root))
			return window;
	return NULL;
}

bool windows_have_toplevel(const struct windows *windows)
{
	const struct window *window;
	wl_list_for_each(window, &windows->list, link)
		if (window->kind == MWS_WINDOW_TOPLEVEL)
			return true;
	return false;
}

static void handle_surface_change(struct wl_listener *listener, void *data)
{
	struct windows *windows = wl_container_of(listener, windows, surface_change);
	struct window *window = windows_find_surface(windows, data);
	if (window)
		window_refresh(window);
}

static void handle_output_change(struct wl_listener *listener, void *data)
{
	struct windows *windows = wl_container_of(listener, windows, output_change);
	struct window *window;
	wl_list_for_each(window, &windows->list, link)
		window_refresh(window);
}

void windows_init(struct windows *windows, struct wl_event_loop *loop, struct surfaces *surfaces,
		  struct outputs *outputs)
{
	*windows = (struct windows){ .loop = loop, .outputs = outputs };
	/* Sessions count from different places, so that one's ids mean nothing in another. */
	windows->first_id = windows->next_id = 1 + arc4random() / 2;
	wl_list_init(&windows->list);
	wl_signal_init(&windows->events.add);
	wl_signal_init(&windows->events.describe);
	wl_signal_init(&windows->events.remove);
	hook(&surfaces->events.change, &windows->surface_change, handle_surface_change);
	hook(&outputs->events.change, &windows->output_change, handle_output_change);
}

void windows_finish(struct windows *windows)
{
	unhook(&windows->surface_change);
	unhook(&windows->output_change);
}
