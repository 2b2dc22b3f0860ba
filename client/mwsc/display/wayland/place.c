#include "client/mwsc/display/wayland/place.h"

#include "client/mwsc/display/wayland/toplevel.h"

void place_update(struct window *window)
{
	uint8_t output = outputs_choose(window->desktop->outputs, window->place.outputs,
					MWS_LENGTH(window->place.outputs));
	if (!output || output == window->state.output)
		return;
	window->state.output = output;
	toplevel_announce(window);
}

static void replace_output(struct window *window, uint32_t old, uint32_t new)
{
	uint32_t *names = window->place.outputs;
	size_t slot = 0;
	for (size_t i = MWS_LENGTH(window->place.outputs); i--;) {
		/* A monitor that is unplugged is never left. */
		if (!outputs_choose(window->desktop->outputs, &names[i], 1))
			names[i] = 0;
		if (names[i] == old)
			slot = i + 1;
	}
	if (slot)
		names[slot - 1] = new;
	place_update(window);
}

static void handle_enter(void *data, struct wl_surface *wl_surface, struct wl_output *output)
{
	struct window *window = wl_container_of(data, window, surface);
	replace_output(window, 0, outputs_get_name(output));
}

static void handle_leave(void *data, struct wl_surface *wl_surface, struct wl_output *output)
{
	struct window *window = wl_container_of(data, window, surface);
	replace_output(window, outputs_get_name(output), 0);
}

static const struct wl_surface_listener surface_listener = {
	.enter = handle_enter,
	.leave = handle_leave,
};

static void handle_scale(void *data, struct wp_fractional_scale_v1 *object, uint32_t scale)
{
	struct window *window = data;
	window->state.scale = MWS_MIN(scale, MWS_SCALE_ONE * 8);
	toplevel_announce(window);
}

static const struct wp_fractional_scale_v1_listener scale_listener = {
	.preferred_scale = handle_scale,
};

void place_init(struct window *window)
{
	const struct globals *globals = window->desktop->globals;
	struct wl_surface *wl_surface = window->surface.wl_surface;
	wl_surface_add_listener(wl_surface, &surface_listener, &window->surface);
	if (!globals->fractional_scales)
		return;
	window->place.scale = wp_fractional_scale_manager_v1_get_fractional_scale(
		globals->fractional_scales, wl_surface);
	wp_fractional_scale_v1_add_listener(window->place.scale, &scale_listener, window);
}

void place_finish(struct window *window)
{
	if (window->place.scale)
		wp_fractional_scale_v1_destroy(window->place.scale);
}
