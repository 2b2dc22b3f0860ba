/* A window's measures, in its surfaces' units and in the terminal's. */
#include "compositor/session/window_shape.h"

#include "protocol/util/macros.h"
#include <math.h>
#include <wlr/types/wlr_compositor.h>

/* Its surfaces' units in one logical unit. */
static double density(const struct window *window)
{
	const struct windows *windows = window->windows;
	if (window->counts_pixels)
		return (double)window_get_scale(window) / MWS_SCALE_ONE;
	return windows->x11_client &&
			*windows->x11_client == wl_resource_get_client(window->surface->resource)
		? (double)windows->x11_screen->scale / MWS_SCALE_ONE
		: 1;
}

int window_to_logical(const struct window *window, int length)
{
	return MWS_CLAMP(llround(length / density(window)), INT32_MIN, INT32_MAX);
}

int window_from_logical(const struct window *window, int length)
{
	return MWS_CLAMP(llround(length * density(window)), INT32_MIN, INT32_MAX);
}

static uint16_t logical_side(const struct window *window, int length)
{
	return MWS_CLAMP(window_to_logical(window, length), 1, MWS_MAX_WINDOW_SIDE);
}

static int16_t logical_offset(const struct window *window, int from, int to)
{
	int offset = MWS_CLAMP((int64_t)to - from, INT32_MIN, INT32_MAX);
	return MWS_CLAMP(window_to_logical(window, offset), INT16_MIN, INT16_MAX);
}

static uint16_t margin(const struct window *window, int from, int to)
{
	return MWS_MAX(0, logical_offset(window, from, to));
}

void window_measure_shape(struct window *window)
{
	const struct wlr_box *bounds = &window->scene.bounds;
	const struct wlr_box *input = &window->scene.input;
	struct mws_image image = scene_get_image(&window->scene);
	struct wlr_box geometry = window->impl->get_geometry(window);
	if (wlr_box_empty(&geometry))
		geometry = *bounds;
	window->shape = (struct mws_msg_draw_shape){
		.window_id = window->id,
		.width = image.width,
		.height = image.height,
		.logical_width = logical_side(window, bounds->width),
		.logical_height = logical_side(window, bounds->height),
		.geometry_x = logical_offset(window, bounds->x, geometry.x),
		.geometry_y = logical_offset(window, bounds->y, geometry.y),
		.geometry_width = logical_side(window, MWS_MIN(geometry.width, bounds->width)),
		.geometry_height = logical_side(window, MWS_MIN(geometry.height, bounds->height)),
		.opaque = window->scene.opaque,
		.state_serial = window->state_serial,
		.input_left = margin(window, bounds->x, input->x),
		.input_top = margin(window, bounds->y, input->y),
		.input_right = margin(window, input->x + input->width, bounds->x + bounds->width),
		.input_bottom =
			margin(window, input->y + input->height, bounds->y + bounds->height),
	};
	const struct wlr_box *solid = &window->scene.solid;
	if (window->scene.opaque || wlr_box_empty(solid) || density(window) != 1)
		return;
	window->shape.opaque_x = solid->x - bounds->x;
	window->shape.opaque_y = solid->y - bounds->y;
	window->shape.opaque_width = solid->width;
	window->shape.opaque_height = solid->height;
}
