#include "toolkit/monitors.h"

#include "protocol/util/macros.h"
#include "xdg-output-unstable-v1-client.h"
#include <string.h>

static void handle_position(void *data, struct zxdg_output_v1 *output, int32_t x, int32_t y)
{
	struct monitor *monitor = data;
	monitor->box.x = x;
	monitor->box.y = y;
}

static void handle_size(void *data, struct zxdg_output_v1 *output, int32_t width, int32_t height)
{
	struct monitor *monitor = data;
	monitor->box.width = width;
	monitor->box.height = height;
}

static void handle_done(void *data, struct zxdg_output_v1 *output)
{
	struct monitor *monitor = data;
	monitor->monitors->changed = true;
}

static const struct zxdg_output_v1_listener output_listener = {
	.logical_position = handle_position,
	.logical_size = handle_size,
	.done = handle_done,
};

void monitors_add_global(struct monitors *monitors, struct wl_registry *registry, uint32_t name,
			 const char *interface)
{
	if (strcmp(interface, zxdg_output_manager_v1_interface.name) == 0)
		monitors->manager =
			wl_registry_bind(registry, name, &zxdg_output_manager_v1_interface, 1);
	bool needs_place = strcmp(interface, wl_output_interface.name) == 0;
	for (struct monitor *m = monitors->list; m < monitors->list + MWS_MAX_OUTPUTS; m++) {
		if (needs_place && !m->monitors) {
			m->monitors = monitors;
			m->name = name;
			m->output = wl_registry_bind(registry, name, &wl_output_interface, 1);
			needs_place = false;
		}
		if (!m->monitors || m->xdg_output || !monitors->manager)
			continue;
		m->xdg_output = zxdg_output_manager_v1_get_xdg_output(monitors->manager, m->output);
		zxdg_output_v1_add_listener(m->xdg_output, &output_listener, m);
	}
}

void monitors_remove_global(struct monitors *monitors, uint32_t name)
{
	for (struct monitor *m = monitors->list; m < monitors->list + MWS_MAX_OUTPUTS; m++) {
		if (!m->monitors || m->name != name)
			continue;
		if (m->xdg_output)
			zxdg_output_v1_destroy(m->xdg_output);
		wl_output_destroy(m->output);
		*m = (struct monitor){ 0 };
		monitors->changed = true;
	}
}

size_t monitors_divide(const struct monitors *monitors, int width, int height,
		       struct box parts[MWS_MAX_OUTPUTS])
{
	size_t count = 0;
	double left = INT32_MAX, top = INT32_MAX, right = INT32_MIN, bottom = INT32_MIN;
	for (const struct monitor *m = monitors->list; m < monitors->list + MWS_MAX_OUTPUTS; m++) {
		if (m->box.width <= 0 || m->box.height <= 0)
			continue;
		parts[count++] = m->box;
		left = MWS_MIN(left, m->box.x);
		top = MWS_MIN(top, m->box.y);
		right = MWS_MAX(right, m->box.x + m->box.width);
		bottom = MWS_MAX(bottom, m->box.y + m->box.height);
	}
	bool has_corner = false;
	for (size_t i = 0; i < count; i++) {
		struct box part = { parts[i].x - left, parts[i].y - top, parts[i].width,
				    parts[i].height };
		size_t place = part.x || part.y ? i : 0;
		parts[i] = parts[place];
		parts[place] = part;
		has_corner |= !part.x && !part.y;
	}
	if (has_corner && right - left == width && bottom - top == height)
		return count;
	*parts = (struct box){ 0, 0, width, height };
	return 1;
}
