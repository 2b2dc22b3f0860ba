#include "client/mwsc/display/wayland/outputs.h"

#include <stdlib.h>
#include <string.h>

struct output {
	struct wl_list link;
	struct outputs *outputs;
	uint32_t name;
	struct wl_output *wl_output;
	struct zxdg_output_v1 *xdg_output;
	int32_t width, height, refresh_mhz, whole_scale, logical_width, x, y;
	bool sideways;
	bool known; /* the compositor has described it */
};

static struct mws_msg_output describe(const struct output *output)
{
	int64_t width = output->sideways ? output->height : output->width;
	int64_t height = output->sideways ? output->width : output->height;
	/* Only the logical size gives a fractional scale away before there is a window. */
	int64_t scale = output->logical_width > 0 && output->logical_width != width
		? (width * MWS_SCALE_ONE + output->logical_width / 2) / output->logical_width
		: (int64_t)output->whole_scale * MWS_SCALE_ONE;
	return (struct mws_msg_output){
		.width = MWS_CLAMP(width, 1, MWS_MAX_WINDOW_SIDE),
		.height = MWS_CLAMP(height, 1, MWS_MAX_WINDOW_SIDE),
		.scale = MWS_CLAMP(scale, MWS_SCALE_ONE / 4, MWS_SCALE_ONE * 8),
		.refresh_mhz =
			output->refresh_mhz >= 1000 ? MWS_MIN(output->refresh_mhz, 1000000) : 60000,
		.decorates = output->outputs->globals->decorations != NULL,
		.x = MWS_CLAMP(output->x, INT16_MIN, INT16_MAX),
		.y = MWS_CLAMP(output->y, INT16_MIN, INT16_MAX),
	};
}

void outputs_announce(struct outputs *outputs)
{
	struct mws_msg msgs[MWS_MAX_OUTPUTS];
	size_t count = 0;
	const struct output *output;
	wl_list_for_each(output, &outputs->list, link)
		if (output->known && count < MWS_MAX_OUTPUTS)
			msgs[count++] =
				(struct mws_msg){ .type = MWS_OUTPUT, .output = describe(output) };
	for (size_t i = 0; i < count; i++) {
		msgs[i].output.index = i;
		msgs[i].output.more = i + 1 < count;
		display_send(outputs->display, &msgs[i]);
	}
	outputs->changed = false;
}

uint32_t outputs_get_name(struct wl_output *wl_output)
{
	/* libdecor binds the monitors too, and its objects hold other data. */
	if (!wl_output || !globals_is_ours(wl_output))
		return 0;
	return ((const struct output *)wl_output_get_user_data(wl_output))->name;
}

uint8_t outputs_choose(const struct outputs *outputs, const uint32_t *names, size_t count)
{
	int number = 0, best = 0, best_scale = 0;
	const struct output *output;
	wl_list_for_each(output, &outputs->list, link) {
		if (!output->known || ++number > MWS_MAX_OUTPUTS)
			continue;
		int scale = describe(output).scale;
		for (size_t i = 0; i < count; i++) {
			if (names[i] == output->name && scale > best_scale) {
				best = number;
				best_scale = scale;
			}
		}
	}
	return best;
}

static void handle_geometry(void *data, struct wl_output *wl_output, int32_t x, int32_t y,
			    int32_t width_mm, int32_t height_mm, int32_t subpixel, const char *make,
			    const char *model, int32_t transform)
{
	struct output *output = data;
	if (!output->xdg_output) {
		output->x = x;
		output->y = y;
	}
	output->sideways = transform & WL_OUTPUT_TRANSFORM_90;
}

static void handle_mode(void *data, struct wl_output *wl_output, uint32_t flags, int32_t width,
			int32_t height, int32_t refresh_mhz)
{
	struct output *output = data;
	if (!(flags & WL_OUTPUT_MODE_CURRENT))
		return;
	output->width = width;
	output->height = height;
	output->refresh_mhz = refresh_mhz;
}

static void handle_scale(void *data, struct wl_output *wl_output, int32_t scale)
{
	struct output *output = data;
	output->whole_scale = scale;
}

static void handle_done(void *data, struct wl_output *wl_output)
{
	struct output *output = data;
	output->known = output->width > 0;
	output->outputs->changed = true;
}

static const struct wl_output_listener output_listener = {
	.geometry = handle_geometry,
	.mode = handle_mode,
	.scale = handle_scale,
	.done = handle_done,
};

static void handle_logical_size(void *data, struct zxdg_output_v1 *xdg, int32_t width,
				int32_t height)
{
	struct output *output = data;
	output->logical_width = width;
}

static void handle_logical_position(void *data, struct zxdg_output_v1 *xdg, int32_t x, int32_t y)
{
	struct output *output = data;
	output->x = x;
	output->y = y;
}

static void handle_xdg_done(void *data, struct zxdg_output_v1 *xdg)
{
	handle_done(data, NULL);
}

static void handle_xdg_text(void *data, struct zxdg_output_v1 *xdg, const char *text)
{
}

static const struct zxdg_output_v1_listener xdg_output_listener = {
	.logical_position = handle_logical_position,
	.logical_size = handle_logical_size,
	.done = handle_xdg_done,
	.name = handle_xdg_text,
	.description = handle_xdg_text,
};

static void handle_global(void *data, struct wl_registry *registry, uint32_t name,
			  const char *interface, uint32_t version)
{
	struct outputs *outputs = data;
	if (strcmp(interface, wl_output_interface.name) != 0 || version < 2)
		return;
	struct output *output = calloc(1, sizeof(*output));
	if (!output)
		return;
	*output = (struct output){ .outputs = outputs, .name = name, .whole_scale = 1 };
	wl_list_insert(outputs->list.prev, &output->link);
	output->wl_output = wl_registry_bind(registry, name, &wl_output_interface, 2);
	globals_tag(output->wl_output);
	wl_output_add_listener(output->wl_output, &output_listener, output);
	if (!outputs->globals->xdg_outputs)
		return;
	output->xdg_output = zxdg_output_manager_v1_get_xdg_output(outputs->globals->xdg_outputs,
								   output->wl_output);
	zxdg_output_v1_add_listener(output->xdg_output, &xdg_output_listener, output);
}

static void output_destroy(struct output *output)
{
	output->outputs->changed = true;
	wl_list_remove(&output->link);
	if (output->xdg_output)
		zxdg_output_v1_destroy(output->xdg_output);
	wl_output_destroy(output->wl_output);
	free(output);
}

static void handle_global_remove(void *data, struct wl_registry *registry, uint32_t name)
{
	struct outputs *outputs = data;
	struct output *output, *next;
	wl_list_for_each_safe(output, next, &outputs->list, link)
		if (output->name == name)
			output_destroy(output);
}

static const struct wl_registry_listener registry_listener = {
	.global = handle_global,
	.global_remove = handle_global_remove,
};

void outputs_init(struct outputs *outputs, struct display *display, const struct globals *globals)
{
	*outputs = (struct outputs){ .display = display,
				     .globals = globals,
				     .registry = wl_display_get_registry(globals->display) };
	wl_list_init(&outputs->list);
	wl_registry_add_listener(outputs->registry, &registry_listener, outputs);
}

void outputs_finish(struct outputs *outputs)
{
	struct output *output, *next;
	wl_list_for_each_safe(output, next, &outputs->list, link)
		output_destroy(output);
	wl_registry_destroy(outputs->registry);
}
