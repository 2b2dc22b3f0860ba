#include "client/mwsc/display/wayland/tablet.h"

#include <linux/input-event-codes.h>
#include <stdlib.h>

struct device {
	struct wl_list link;
	struct zwp_tablet_v2 *zwp;
};

/* What a tool is. */

static void handle_type(void *data, struct zwp_tablet_tool_v2 *zwp, uint32_t type)
{
	struct tool *tool = data;
	if (type >= BTN_TOOL_PEN && type <= BTN_TOOL_LENS)
		tool->description.type = type;
}

static void handle_serial(void *data, struct zwp_tablet_tool_v2 *zwp, uint32_t high, uint32_t low)
{
	struct tool *tool = data;
	tool->description.hardware_serial = (uint64_t)high << 32 | low;
}

static void handle_id(void *data, struct zwp_tablet_tool_v2 *zwp, uint32_t high, uint32_t low)
{
	struct tool *tool = data;
	tool->description.hardware_id = (uint64_t)high << 32 | low;
}

static void handle_capability(void *data, struct zwp_tablet_tool_v2 *zwp, uint32_t capability)
{
	struct tool *tool = data;
	if (capability >= ZWP_TABLET_TOOL_V2_CAPABILITY_TILT &&
	    capability <= ZWP_TABLET_TOOL_V2_CAPABILITY_WHEEL)
		tool->description.axes |= 1 << (capability - ZWP_TABLET_TOOL_V2_CAPABILITY_TILT);
}

static void describe(const struct tool *tool)
{
	input_tell(tool->tablet->input,
		   (struct mws_msg){ .type = MWS_PEN_TOOL, .pen_tool = tool->description });
}

static void handle_done(void *data, struct zwp_tablet_tool_v2 *zwp)
{
	describe(data);
}

/* What it does. */

static void handle_frame(void *data, struct zwp_tablet_tool_v2 *zwp, uint32_t time_ms)
{
	struct tool *tool = data;
	struct mws_msg_pen *state = &tool->state;
	struct input *input = tool->tablet->input;
	state->time_ms = time_ms;
	if (state->window_id) {
		state->serial = input_count(input, tool->pressed, tool->wl_serial);
		input_tell(input, (struct mws_msg){ .type = MWS_PEN, .pen = *state });
	}
	if (!state->near)
		state->window_id = state->buttons = 0;
	state->wheel = state->wheel_clicks = 0;
	tool->wl_serial = 0;
	tool->pressed = false;
}

static void handle_proximity_in(void *data, struct zwp_tablet_tool_v2 *zwp, uint32_t serial,
				struct zwp_tablet_v2 *device, struct wl_surface *surface)
{
	struct tool *tool = data;
	tool->state.window_id = input_window_id(surface);
	tool->state.near = true;
	cursor_set_tool(tool->tablet->cursor, zwp);
	cursor_enter(tool->tablet->cursor, serial);
}

static void handle_proximity_out(void *data, struct zwp_tablet_tool_v2 *zwp)
{
	struct tool *tool = data;
	tool->state.near = false;
	if (tool->tablet->cursor->tool == zwp)
		cursor_set_tool(tool->tablet->cursor, NULL);
}

static void handle_button(void *data, struct zwp_tablet_tool_v2 *zwp, uint32_t serial,
			  uint32_t button, uint32_t down)
{
	static const uint16_t codes[] = { MWS_PEN_BUTTONS };
	struct tool *tool = data;
	for (size_t i = 0; i < MWS_LENGTH(codes); i++)
		if (codes[i] == button)
			tool->state.buttons = (tool->state.buttons & ~(1 << i)) | (down != 0) << i;
	if (down) {
		tool->pressed = true;
		tool->wl_serial = serial;
	}
}

static void handle_down(void *data, struct zwp_tablet_tool_v2 *zwp, uint32_t serial)
{
	handle_button(data, zwp, serial, BTN_TOUCH, true);
}

static void handle_up(void *data, struct zwp_tablet_tool_v2 *zwp)
{
	handle_button(data, zwp, 0, BTN_TOUCH, false);
}

static void handle_motion(void *data, struct zwp_tablet_tool_v2 *zwp, wl_fixed_t x, wl_fixed_t y)
{
	struct tool *tool = data;
	tool->state.x = x;
	tool->state.y = y;
}

static void handle_pressure(void *data, struct zwp_tablet_tool_v2 *zwp, uint32_t pressure)
{
	struct tool *tool = data;
	tool->state.pressure = MWS_MIN(pressure, UINT16_MAX);
}

static void handle_distance(void *data, struct zwp_tablet_tool_v2 *zwp, uint32_t distance)
{
	struct tool *tool = data;
	tool->state.distance = MWS_MIN(distance, UINT16_MAX);
}

static void handle_tilt(void *data, struct zwp_tablet_tool_v2 *zwp, wl_fixed_t x, wl_fixed_t y)
{
	struct tool *tool = data;
	tool->state.tilt_x = x;
	tool->state.tilt_y = y;
}

static void handle_rotation(void *data, struct zwp_tablet_tool_v2 *zwp, wl_fixed_t degrees)
{
	struct tool *tool = data;
	tool->state.rotation = degrees;
}

static void handle_slider(void *data, struct zwp_tablet_tool_v2 *zwp, int32_t position)
{
	struct tool *tool = data;
	tool->state.slider = MWS_CLAMP(position, -UINT16_MAX, UINT16_MAX);
}

static void handle_wheel(void *data, struct zwp_tablet_tool_v2 *zwp, wl_fixed_t degrees,
			 int32_t clicks)
{
	struct tool *tool = data;
	tool->state.wheel = degrees;
	tool->state.wheel_clicks = MWS_CLAMP(clicks, INT16_MIN, INT16_MAX);
}

static void handle_tool_removed(void *data, struct zwp_tablet_tool_v2 *zwp)
{
	struct tool *tool = data;
	handle_proximity_out(tool, zwp);
	handle_frame(tool, zwp, tool->state.time_ms);
	zwp_tablet_tool_v2_destroy(zwp);
	tool->zwp = NULL;
}

static const struct zwp_tablet_tool_v2_listener tool_listener = {
	.type = handle_type,
	.hardware_serial = handle_serial,
	.hardware_id_wacom = handle_id,
	.capability = handle_capability,
	.done = handle_done,
	.removed = handle_tool_removed,
	.proximity_in = handle_proximity_in,
	.proximity_out = handle_proximity_out,
	.down = handle_down,
	.up = handle_up,
	.motion = handle_motion,
	.pressure = handle_pressure,
	.distance = handle_distance,
	.tilt = handle_tilt,
	.rotation = handle_rotation,
	.slider = handle_slider,
	.wheel = handle_wheel,
	.button = handle_button,
	.frame = handle_frame,
};

static void handle_tool_added(void *data, struct zwp_tablet_seat_v2 *seat,
			      struct zwp_tablet_tool_v2 *zwp)
{
	struct tablet *tablet = data;
	for (uint8_t i = 0; i < MWS_MAX_PEN_TOOLS; i++) {
		struct tool *tool = &tablet->tools[i];
		if (tool->zwp)
			continue;
		*tool = (struct tool){ .tablet = tablet,
				       .zwp = zwp,
				       .description = { .tool = i, .type = BTN_TOOL_PEN },
				       .state.tool = i };
		zwp_tablet_tool_v2_add_listener(zwp, &tool_listener, tool);
		return;
	}
	zwp_tablet_tool_v2_destroy(zwp);
}

/* A compositor sends a pen's events only to those who hold on to its tablet. */

static void handle_device_removed(void *data, struct zwp_tablet_v2 *zwp)
{
	struct device *device = data;
	zwp_tablet_v2_destroy(zwp);
	wl_list_remove(&device->link);
	free(device);
}

static void handle_device_text(void *data, struct zwp_tablet_v2 *zwp, const char *text)
{
}

static void handle_device_id(void *data, struct zwp_tablet_v2 *zwp, uint32_t vendor,
			     uint32_t product)
{
}

static void handle_device_done(void *data, struct zwp_tablet_v2 *zwp)
{
}

static const struct zwp_tablet_v2_listener device_listener = {
	.name = handle_device_text,
	.id = handle_device_id,
	.path = handle_device_text,
	.done = handle_device_done,
	.removed = handle_device_removed,
};

static void handle_device_added(void *data, struct zwp_tablet_seat_v2 *seat,
				struct zwp_tablet_v2 *zwp)
{
	struct tablet *tablet = data;
	struct device *device = calloc(1, sizeof(*device));
	if (!device) {
		zwp_tablet_v2_destroy(zwp);
		return;
	}
	device->zwp = zwp;
	wl_list_insert(&tablet->devices, &device->link);
	zwp_tablet_v2_add_listener(zwp, &device_listener, device);
	tablet->plugged_in = true;
}

/*
 * A pad goes on to announce objects of its own. Destroying it would make libwayland drop those
 * announcements, and lose count of the compositor's objects.
 */
static void handle_pad_added(void *data, struct zwp_tablet_seat_v2 *seat,
			     struct zwp_tablet_pad_v2 *zwp)
{
}

static const struct zwp_tablet_seat_v2_listener seat_listener = {
	.tablet_added = handle_device_added,
	.tool_added = handle_tool_added,
	.pad_added = handle_pad_added,
};

void tablet_announce(const struct tablet *tablet)
{
	for (size_t i = 0; i < MWS_MAX_PEN_TOOLS; i++)
		if (tablet->tools[i].zwp)
			describe(&tablet->tools[i]);
}

void tablet_init(struct tablet *tablet, struct input *input, struct cursor *cursor,
		 struct wl_seat *wl_seat)
{
	struct zwp_tablet_manager_v2 *manager = cursor->globals->tablets;
	*tablet = (struct tablet){ .input = input, .cursor = cursor };
	wl_list_init(&tablet->devices);
	if (!manager)
		return;
	tablet->zwp = zwp_tablet_manager_v2_get_tablet_seat(manager, wl_seat);
	zwp_tablet_seat_v2_add_listener(tablet->zwp, &seat_listener, tablet);
}

void tablet_finish(struct tablet *tablet)
{
	if (!tablet->zwp)
		return;
	for (size_t i = 0; i < MWS_MAX_PEN_TOOLS; i++)
		if (tablet->tools[i].zwp)
			handle_tool_removed(&tablet->tools[i], tablet->tools[i].zwp);
	struct device *device, *next;
	wl_list_for_each_safe(device, next, &tablet->devices, link)
		handle_device_removed(device, device->zwp);
	zwp_tablet_seat_v2_destroy(tablet->zwp);
	*tablet = (struct tablet){ 0 };
}
