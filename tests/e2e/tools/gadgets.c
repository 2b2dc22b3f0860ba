/*
 * Preloaded into the tests' sway, this plugs in a touch screen, a pen and a touchpad, which the
 * robot then works. Their events enter sway where those of libinput's devices would.
 *
 * Positions are fractions of the screen.
 */
#include "gadgets-protocol.h"
#include "protocol/util/clock.h"
#include "protocol/util/macros.h"
#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <wlr/backend.h>
#include <wlr/interfaces/wlr_pointer.h>
#include <wlr/interfaces/wlr_tablet_tool.h>
#include <wlr/interfaces/wlr_touch.h>

#define EMIT(device, signal, type, ...) \
	wl_signal_emit_mutable(&(device).events.signal, \
			       &(struct type){ .device = &(device), \
					       .time_msec = mws_now_us() / MWS_MS, \
					       __VA_ARGS__ })

static struct wlr_backend *main_backend;
static struct wlr_touch touch;
static struct wlr_pointer pointer;
static struct wlr_tablet tablet;
static struct wlr_tablet_tool tools[] = {
	{ WLR_TABLET_TOOL_TYPE_PEN, 0x123456789a, 0x802, .tilt = true, .pressure = true,
	  .distance = true, .rotation = true },
	{ WLR_TABLET_TOOL_TYPE_ERASER, 0x123456789a, 0x80a, .pressure = true },
};
static struct wlr_tablet_tool *tool = tools;

static bool work_touch(const char *verb, const double *n)
{
	if (strcmp(verb, "down") == 0)
		EMIT(touch, down, wlr_touch_down_event, n[0], n[1], n[2]);
	else if (strcmp(verb, "move") == 0)
		EMIT(touch, motion, wlr_touch_motion_event, n[0], n[1], n[2]);
	else if (strcmp(verb, "up") == 0)
		EMIT(touch, up, wlr_touch_up_event, n[0]);
	else if (strcmp(verb, "cancel") == 0)
		EMIT(touch, cancel, wlr_touch_cancel_event, n[0]);
	else if (strcmp(verb, "frame") == 0)
		wl_signal_emit_mutable(&touch.events.frame, NULL);
	else
		return false;
	return true;
}

static bool work_pen(const char *verb, const double *n)
{
	const uint32_t all = WLR_TABLET_TOOL_AXIS_X | WLR_TABLET_TOOL_AXIS_Y |
		WLR_TABLET_TOOL_AXIS_PRESSURE | WLR_TABLET_TOOL_AXIS_DISTANCE |
		WLR_TABLET_TOOL_AXIS_TILT_X | WLR_TABLET_TOOL_AXIS_TILT_Y |
		WLR_TABLET_TOOL_AXIS_ROTATION;
	if (strcmp(verb, "eraser") == 0)
		tool = &tools[n[0] != 0];
	else if (strcmp(verb, "near") == 0)
		EMIT(tablet, proximity, wlr_tablet_tool_proximity_event, .tool = tool,
		     .state = n[0] != 0, .x = n[1], .y = n[2]);
	else if (strcmp(verb, "tip") == 0)
		EMIT(tablet, tip, wlr_tablet_tool_tip_event, .tool = tool, .state = n[0] != 0);
	else if (strcmp(verb, "button") == 0)
		EMIT(tablet, button, wlr_tablet_tool_button_event, .tool = tool, .button = n[0],
		     .state = n[1] != 0);
	else if (strcmp(verb, "move") == 0)
		EMIT(tablet, axis, wlr_tablet_tool_axis_event, .tool = tool, .updated_axes = all,
		     .x = n[0], .y = n[1], .pressure = n[2], .distance = n[3], .tilt_x = n[4],
		     .tilt_y = n[5], .rotation = n[6]);
	else
		return false;
	return true;
}

static bool work_touchpad(const char *verb, const double *n)
{
	if (strcmp(verb, "swipe-begin") == 0)
		EMIT(pointer, swipe_begin, wlr_pointer_swipe_begin_event, n[0]);
	else if (strcmp(verb, "swipe") == 0)
		EMIT(pointer, swipe_update, wlr_pointer_swipe_update_event, n[0], n[1], n[2]);
	else if (strcmp(verb, "swipe-end") == 0)
		EMIT(pointer, swipe_end, wlr_pointer_swipe_end_event, n[0] != 0);
	else if (strcmp(verb, "pinch-begin") == 0)
		EMIT(pointer, pinch_begin, wlr_pointer_pinch_begin_event, n[0]);
	else if (strcmp(verb, "pinch") == 0)
		EMIT(pointer, pinch_update, wlr_pointer_pinch_update_event, n[0], n[1], n[2], n[3],
		     n[4]);
	else if (strcmp(verb, "pinch-end") == 0)
		EMIT(pointer, pinch_end, wlr_pointer_pinch_end_event, n[0] != 0);
	else if (strcmp(verb, "hold-begin") == 0)
		EMIT(pointer, hold_begin, wlr_pointer_hold_begin_event, n[0]);
	else if (strcmp(verb, "hold-end") == 0)
		EMIT(pointer, hold_end, wlr_pointer_hold_end_event, n[0] != 0);
	else
		return false;
	return true;
}

static bool work_mouse(const char *verb, const double *n)
{
	if (strcmp(verb, "push") == 0)
		EMIT(pointer, motion, wlr_pointer_motion_event, n[0], n[1], n[2], n[3]);
	else if (strcmp(verb, "wheel") == 0)
		EMIT(pointer, axis, wlr_pointer_axis_event, .delta = n[0] / 8,
		     .delta_discrete = n[0]);
	else
		return false;
	wl_signal_emit_mutable(&pointer.events.frame, &pointer);
	return true;
}

static void handle_act(struct wl_client *client, struct wl_resource *resource, const char *words)
{
	static const struct {
		const char *name;
		bool (*work)(const char *verb, const double *numbers);
	} devices[] = { { "touch", work_touch },
			{ "pen", work_pen },
			{ "touchpad", work_touchpad },
			{ "mouse", work_mouse } };
	char device[16] = "", verb[16] = "";
	int length = 0;
	sscanf(words, "%15s %15s%n", device, verb, &length);
	double numbers[8];
	char *rest = (char *)words + length;
	for (size_t i = 0; i < MWS_LENGTH(numbers); i++)
		numbers[i] = strtod(rest, &rest);
	for (size_t i = 0; i < MWS_LENGTH(devices); i++)
		if (strcmp(device, devices[i].name) == 0 && devices[i].work(verb, numbers))
			return;
	wl_resource_post_error(resource, 0, "unknown action \"%s\"", words);
}

static void handle_bind(struct wl_client *client, void *data, uint32_t version, uint32_t id)
{
	static const struct mws_gadgets_interface impl = { handle_act };
	wl_resource_set_implementation(
		wl_resource_create(client, &mws_gadgets_interface, version, id), &impl, NULL, NULL);
}

bool wlr_backend_start(struct wlr_backend *backend)
{
	/* The first is the one that sway listens to; it starts others. */
	if (!main_backend)
		main_backend = backend;
	unsetenv("LD_PRELOAD");
	return ((bool (*)(struct wlr_backend *))dlsym(RTLD_NEXT, __func__))(backend);
}

void wl_display_run(struct wl_display *display)
{
	static const struct wlr_touch_impl touch_impl = { "touch screen" };
	static const struct wlr_pointer_impl pointer_impl = { "touchpad" };
	static const struct wlr_tablet_impl tablet_impl = { "tablet" };
	wlr_touch_init(&touch, &touch_impl, touch_impl.name);
	wlr_pointer_init(&pointer, &pointer_impl, pointer_impl.name);
	wlr_tablet_init(&tablet, &tablet_impl, tablet_impl.name);
	for (size_t i = 0; i < MWS_LENGTH(tools); i++)
		wl_signal_init(&tools[i].events.destroy);
	struct wlr_input_device *devices[] = { &touch.base, &pointer.base, &tablet.base };
	for (size_t i = 0; i < MWS_LENGTH(devices); i++)
		wl_signal_emit_mutable(&main_backend->events.new_input, devices[i]);
	wl_global_create(display, &mws_gadgets_interface, 1, NULL, handle_bind);

	((void (*)(struct wl_display *))dlsym(RTLD_NEXT, __func__))(display);

	for (size_t i = 0; i < MWS_LENGTH(tools); i++)
		wl_signal_emit_mutable(&tools[i].events.destroy, &tools[i]);
	wlr_tablet_finish(&tablet);
	wlr_pointer_finish(&pointer);
	wlr_touch_finish(&touch);
}
