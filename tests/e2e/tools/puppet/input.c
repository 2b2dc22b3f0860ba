/* Says what the keyboard and the pointer do, and sets the cursor. */
#include "cursor-shape-v1-client-protocol.h"
#include "tests/e2e/tools/puppet/puppet.h"
#include <unistd.h>

static struct wl_seat *seat;
static struct wl_keyboard *keyboard;
static struct wl_pointer *pointer;
static uint32_t press_serial, enter_serial;

static int surface_id(struct wl_surface *wl)
{
	return wl ? ((struct surface *)wl_surface_get_user_data(wl))->id : -1;
}

static void handle_keymap(void *data, struct wl_keyboard *source, uint32_t format, int32_t fd,
			  uint32_t size)
{
	close(fd);
}

static void handle_focus(void *data, struct wl_keyboard *source, uint32_t serial,
			 struct wl_surface *surface, struct wl_array *keys)
{
	tool_say("focus %d", surface_id(surface));
}

static void handle_blur(void *data, struct wl_keyboard *source, uint32_t serial,
			struct wl_surface *surface)
{
	tool_say("blur %d", surface_id(surface));
}

static void handle_key(void *data, struct wl_keyboard *source, uint32_t serial, uint32_t time_ms,
		       uint32_t code, uint32_t down)
{
	if (down) {
		press_serial = serial;
		surfaces_count_key();
	}
	tool_say("key %u %u", code, down);
}

static void handle_modifiers(void *data, struct wl_keyboard *source, uint32_t serial,
			     uint32_t depressed, uint32_t latched, uint32_t locked, uint32_t layout)
{
	tool_say("modifiers %u %u %u %u", depressed, latched, locked, layout);
}

static void handle_repeat(void *data, struct wl_keyboard *source, int32_t rate, int32_t delay_ms)
{
	tool_say("repeat %d %d", rate, delay_ms);
}

static void handle_enter(void *data, struct wl_pointer *source, uint32_t serial,
			 struct wl_surface *surface, wl_fixed_t x, wl_fixed_t y)
{
	enter_serial = serial;
	tool_say("enter %d %g %g", surface_id(surface), wl_fixed_to_double(x),
		 wl_fixed_to_double(y));
}

static void handle_leave(void *data, struct wl_pointer *source, uint32_t serial,
			 struct wl_surface *surface)
{
	tool_say("leave %d", surface_id(surface));
}

static void handle_motion(void *data, struct wl_pointer *source, uint32_t time_ms, wl_fixed_t x,
			  wl_fixed_t y)
{
	tool_say("motion %g %g", wl_fixed_to_double(x), wl_fixed_to_double(y));
}

static void handle_button(void *data, struct wl_pointer *source, uint32_t serial, uint32_t time_ms,
			  uint32_t code, uint32_t down)
{
	if (down)
		press_serial = serial;
	tool_say("button %u %u", code, down);
}

static void handle_axis(void *data, struct wl_pointer *source, uint32_t time_ms, uint32_t axis,
			wl_fixed_t distance)
{
	tool_say("axis %u %g", axis, wl_fixed_to_double(distance));
}

static void handle_frame(void *data, struct wl_pointer *source)
{
	tool_say("frame");
}

static void handle_axis_source(void *data, struct wl_pointer *source, uint32_t kind)
{
	tool_say("axis-source %u", kind);
}

static void handle_axis_stop(void *data, struct wl_pointer *source, uint32_t time_ms, uint32_t axis)
{
	tool_say("axis-stop %u", axis);
}

static void handle_axis_steps(void *data, struct wl_pointer *source, uint32_t axis, int32_t steps)
{
	tool_say("axis-steps %u %d", axis, steps);
}

static void handle_capabilities(void *data, struct wl_seat *source, uint32_t capabilities)
{
	static const struct wl_keyboard_listener keyboard_listener = {
		handle_keymap, handle_focus,     handle_blur,
		handle_key,    handle_modifiers, handle_repeat,
	};
	static const struct wl_pointer_listener pointer_listener = {
		.enter = handle_enter,
		.leave = handle_leave,
		.motion = handle_motion,
		.button = handle_button,
		.axis = handle_axis,
		.frame = handle_frame,
		.axis_source = handle_axis_source,
		.axis_stop = handle_axis_stop,
		.axis_discrete = handle_axis_steps,
		.axis_value120 = handle_axis_steps,
	};
	tool_say("touch-screen %d", (capabilities & WL_SEAT_CAPABILITY_TOUCH) != 0);
	if (!keyboard && capabilities & WL_SEAT_CAPABILITY_KEYBOARD) {
		keyboard = wl_seat_get_keyboard(seat);
		wl_keyboard_add_listener(keyboard, &keyboard_listener, NULL);
	}
	if (!pointer && capabilities & WL_SEAT_CAPABILITY_POINTER) {
		pointer = wl_seat_get_pointer(seat);
		wl_pointer_add_listener(pointer, &pointer_listener, NULL);
	}
}

static void handle_name(void *data, struct wl_seat *source, const char *name)
{
}

static void run_cursor(void)
{
	struct surface *surface = surface_argument();
	int x = tool_int(), y = tool_int();
	wl_pointer_set_cursor(pointer, enter_serial, surface->wl, x, y);
}

static void run_shape(void)
{
	struct wp_cursor_shape_device_v1 *device = wp_cursor_shape_manager_v1_get_pointer(
		tool_bind(&wp_cursor_shape_manager_v1_interface, 1), pointer);
	wp_cursor_shape_device_v1_set_shape(device, enter_serial, tool_int());
	wp_cursor_shape_device_v1_destroy(device);
}

static void run_hide_cursor(void)
{
	wl_pointer_set_cursor(pointer, enter_serial, NULL, 0, 0);
}

const struct tool_command input_commands[] = {
	{ "cursor ID HOTSPOT-X HOTSPOT-Y", run_cursor },
	{ "shape NUMBER", run_shape },
	{ "hide-cursor", run_hide_cursor },
	{ 0 },
};

struct wl_seat *input_seat(void)
{
	return seat;
}

struct wl_pointer *input_pointer(void)
{
	return pointer;
}

uint32_t input_serial(void)
{
	return press_serial;
}

void input_init(void)
{
	static const struct wl_seat_listener listener = { handle_capabilities, handle_name };
	seat = tool_bind(&wl_seat_interface, 8);
	wl_seat_add_listener(seat, &listener, NULL);
}
