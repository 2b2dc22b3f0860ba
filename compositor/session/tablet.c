#include "compositor/session/tablet.h"

#include "compositor/session/compat.h"
#include "compositor/session/hook.h"
#include "compositor/session/pointer.h"
#include "compositor/session/spot.h"
#include <linux/input-event-codes.h>
#include <wlr/interfaces/wlr_tablet_tool.h>

static const uint16_t button_codes[] = { MWS_PEN_BUTTONS };

static uint32_t as_mouse_button(uint32_t code)
{
	switch (code) {
	case BTN_TOUCH:
		return BTN_LEFT;
	case BTN_STYLUS:
		return BTN_MIDDLE;
	case BTN_STYLUS2:
		return BTN_RIGHT;
	case BTN_STYLUS3:
		return BTN_SIDE;
	default:
		return code;
	}
}

static void set_buttons(struct tool *tool, uint16_t buttons, uint32_t time_ms)
{
	struct wlr_seat *seat = tool->tablet->wlr_seat;
	for (size_t i = 0; i < MWS_LENGTH(button_codes); i++) {
		bool down = buttons >> i & 1;
		if (down == (tool->buttons >> i & 1))
			continue;
		if (tool->is_pointer) {
			wlr_seat_pointer_notify_button(seat, time_ms,
						       as_mouse_button(button_codes[i]), down);
			wlr_seat_pointer_notify_frame(seat);
		} else if (button_codes[i] != BTN_TOUCH) {
			wlr_send_tablet_v2_tablet_tool_button(tool->wlr_tool, button_codes[i],
							      down);
		} else if (down) {
			wlr_send_tablet_v2_tablet_tool_down(tool->wlr_tool);
		} else {
			wlr_send_tablet_v2_tablet_tool_up(tool->wlr_tool);
		}
	}
	tool->buttons = buttons;
}

static void leave(struct tool *tool, uint32_t time_ms)
{
	set_buttons(tool, 0, time_ms);
	if (tool->is_pointer)
		pointer_leave(tool->tablet->wlr_seat);
	tool->is_pointer = false;
	wlr_send_tablet_v2_tablet_tool_proximity_out(tool->wlr_tool);
	source_clear(&tool->frame_due);
}

static void handle_frame_sent(void *data)
{
	struct tool *tool = data;
	tool->frame_due = NULL;
}

static enum wl_iterator_result send_frame(struct wl_resource *resource, void *client_of_tool)
{
	if (wl_resource_get_user_data(resource) != client_of_tool)
		return WL_ITERATOR_CONTINUE;
	zwp_tablet_tool_v2_send_frame(resource, mws_now_us() / MWS_MS);
	return WL_ITERATOR_STOP;
}

/*
 * wlroots ends a frame only when the loop goes idle. Samples that the network has bunched would
 * merge, and a curve would lose its points.
 */
static void start_frame(struct tool *tool)
{
	const struct wlr_tablet_v2_tablet_tool *wlr_tool = tool->wlr_tool;
	if (!tool->frame_due)
		tool->frame_due = wl_event_loop_add_idle(
			wl_display_get_event_loop(tool->tablet->wlr_seat->display),
			handle_frame_sent, tool);
	else if (wlr_tool->current_client)
		wl_client_for_each_resource(
			wl_resource_get_client(wlr_tool->focused_surface->resource), send_frame,
			wlr_tool->current_client);
}

/* wlroots multiplies this out again, and rounds down. */
static double as_fraction(int value)
{
	return (value + (value < 0 ? -0.5 : 0.5)) / UINT16_MAX;
}

static void send_axes(const struct tool *tool, const struct mws_msg_pen *pen)
{
	struct wlr_tablet_v2_tablet_tool *to = tool->wlr_tool;
	if (tool->device.pressure)
		wlr_send_tablet_v2_tablet_tool_pressure(to, as_fraction(pen->pressure));
	if (tool->device.distance)
		wlr_send_tablet_v2_tablet_tool_distance(to, as_fraction(pen->distance));
	if (tool->device.tilt)
		wlr_send_tablet_v2_tablet_tool_tilt(to, wl_fixed_to_double(pen->tilt_x),
						    wl_fixed_to_double(pen->tilt_y));
	if (tool->device.rotation)
		wlr_send_tablet_v2_tablet_tool_rotation(to, wl_fixed_to_double(pen->rotation));
	if (tool->device.slider)
		wlr_send_tablet_v2_tablet_tool_slider(to, as_fraction(pen->slider));
	if (pen->wheel || pen->wheel_clicks)
		wlr_send_tablet_v2_tablet_tool_wheel(to, wl_fixed_to_double(pen->wheel),
						     pen->wheel_clicks);
}

static void move(struct tool *tool, const struct window *window, const struct mws_msg_pen *pen)
{
	struct tablet *tablet = tool->tablet;
	/* A stroke stays with the surface that it began on. */
	struct spot spot = { 0 };
	if (tool->buttons)
		spot = spot_on(window, tool->wlr_tool->focused_surface, pen->x, pen->y);
	if (!spot.surface)
		spot = spot_at(window, pen->x, pen->y);
	bool is_pointer = spot.surface ? !compat_accepts_tablet(tablet->wlr_tablet, spot.surface)
				       : tool->is_pointer;
	if (is_pointer != tool->is_pointer || (!is_pointer && !spot.surface))
		leave(tool, pen->time_ms);
	tool->is_pointer = is_pointer;
	if (is_pointer) {
		pointer_handle(tablet->wlr_seat, window,
			       &(struct mws_msg_input_event){ .kind = MWS_INPUT_MOUSE_MOVE,
							      .time_ms = pen->time_ms,
							      .exact_x = pen->x,
							      .exact_y = pen->y });
	} else if (spot.surface) {
		start_frame(tool);
		wlr_send_tablet_v2_tablet_tool_proximity_in(tool->wlr_tool, tablet->wlr_tablet,
							    spot.surface);
		wlr_send_tablet_v2_tablet_tool_motion(tool->wlr_tool, spot.x, spot.y);
		send_axes(tool, pen);
	} else {
		return;
	}
	set_buttons(tool, pen->buttons, pen->time_ms);
}

bool tablet_handle(struct tablet *tablet, const struct window *window,
		   const struct mws_msg_pen *pen, struct mws_fault *fault)
{
	struct tool *tool = &tablet->tools[pen->tool];
	if (!tool->wlr_tool)
		return mws_refuse(fault, MWS_ERROR_SESSION, "no pen has the number %u", pen->tool);
	if (window && pen->near) {
		move(tool, window, pen);
	} else {
		leave(tool, pen->time_ms);
		cursor_reset(tablet->cursor);
	}
	return true;
}

static void handle_set_cursor(struct wl_listener *listener, void *data)
{
	struct tool *tool = wl_container_of(listener, tool, set_cursor);
	const struct wlr_tablet_v2_event_cursor *event = data;
	if (cursor_is_pen_over(tool->wlr_tool, event->seat_client))
		cursor_set_surface(tool->tablet->cursor, event->surface, event->hotspot_x,
				   event->hotspot_y);
}

static void remove_tool(struct tool *tool)
{
	if (!tool->wlr_tool)
		return;
	leave(tool, 0);
	unhook(&tool->set_cursor);
	wl_signal_emit_mutable(&tool->device.events.destroy, &tool->device);
	tool->wlr_tool = NULL;
}

static enum wlr_tablet_tool_type tool_type(uint16_t code)
{
	static const enum wlr_tablet_tool_type types[] = {
		WLR_TABLET_TOOL_TYPE_PEN,      WLR_TABLET_TOOL_TYPE_ERASER,
		WLR_TABLET_TOOL_TYPE_BRUSH,    WLR_TABLET_TOOL_TYPE_PENCIL,
		WLR_TABLET_TOOL_TYPE_AIRBRUSH, WLR_TABLET_TOOL_TYPE_PEN /* wlroots has no finger */,
		WLR_TABLET_TOOL_TYPE_MOUSE,    WLR_TABLET_TOOL_TYPE_LENS,
	};
	return types[code - BTN_TOOL_PEN];
}

static bool is_same_tool(const struct mws_msg_pen_tool *a, const struct mws_msg_pen_tool *b)
{
	return a->type == b->type && a->axes == b->axes &&
		a->hardware_serial == b->hardware_serial && a->hardware_id == b->hardware_id;
}

bool tablet_add_tool(struct tablet *tablet, const struct mws_msg_pen_tool *description,
		     struct mws_fault *fault)
{
	struct tool *tool = &tablet->tools[description->tool];
	if (tool->wlr_tool && is_same_tool(&tool->description, description))
		return true;
	remove_tool(tool);
	uint8_t axes = description->axes;
	*tool = (struct tool){
		.tablet = tablet,
		.description = *description,
		.device = { .type = tool_type(description->type),
			    .hardware_serial = description->hardware_serial,
			    .hardware_wacom = description->hardware_id,
			    .tilt = axes & MWS_PEN_TILT,
			    .pressure = axes & MWS_PEN_PRESSURE,
			    .distance = axes & MWS_PEN_DISTANCE,
			    .rotation = axes & MWS_PEN_ROTATION,
			    .slider = axes & MWS_PEN_SLIDER,
			    .wheel = axes & MWS_PEN_WHEEL },
	};
	wl_signal_init(&tool->device.events.destroy);
	if (tablet_plug_in(tablet))
		tool->wlr_tool =
			wlr_tablet_tool_create(tablet->manager, tablet->wlr_seat, &tool->device);
	if (!tool->wlr_tool)
		return mws_refuse(fault, MWS_ERROR_RESOURCE, "no memory for a pen");
	hook(&tool->wlr_tool->events.set_cursor, &tool->set_cursor, handle_set_cursor);
	return true;
}

bool tablet_plug_in(struct tablet *tablet)
{
	if (!tablet->wlr_tablet)
		tablet->wlr_tablet =
			wlr_tablet_create(tablet->manager, tablet->wlr_seat, &tablet->device.base);
	return tablet->wlr_tablet;
}

void tablet_reset(struct tablet *tablet)
{
	for (size_t i = 0; i < MWS_MAX_PEN_TOOLS; i++)
		if (tablet->tools[i].wlr_tool)
			leave(&tablet->tools[i], 0);
	cursor_reset(tablet->cursor);
}

bool tablet_init(struct tablet *tablet, struct wlr_seat *wlr_seat, struct cursor *cursor)
{
	static const struct wlr_tablet_impl impl = { .name = "Mercurius tablet" };
	*tablet = (struct tablet){ .wlr_seat = wlr_seat,
				   .cursor = cursor,
				   .manager = wlr_tablet_v2_create(wlr_seat->display) };
	wlr_tablet_init(&tablet->device, &impl, impl.name);
	return tablet->manager;
}

void tablet_finish(struct tablet *tablet)
{
	for (size_t i = 0; i < MWS_MAX_PEN_TOOLS; i++)
		remove_tool(&tablet->tools[i]);
	wlr_tablet_finish(&tablet->device);
}
