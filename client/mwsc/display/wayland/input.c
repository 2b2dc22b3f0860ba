#include "client/mwsc/display/wayland/input.h"

#include "client/mwsc/display/wayland/window.h"

uint32_t input_window_id(struct wl_surface *wl_surface)
{
	const struct surface *surface = wl_surface && globals_is_ours(wl_surface)
		? wl_surface_get_user_data(wl_surface)
		: NULL;
	return surface ? surface->window->id : 0;
}

struct wl_surface *input_find_surface(const struct input *input, uint32_t window_id)
{
	const struct mws_window *remote = mws_windows_find(input->display->windows, window_id);
	const struct window *window = remote ? remote->data : NULL;
	return window ? window->surface.wl_surface : NULL;
}
