#include "client/mwsc/display/wayland/pointer.h"

static int16_t narrow(int64_t value)
{
	return MWS_CLAMP(value, INT16_MIN, INT16_MAX);
}

static void flush_motion(struct mouse *mouse, bool moves)
{
	mouse->motion.moves = moves;
	if (mouse->has_motion)
		pointer_send_relative(mouse->pointer, mouse->motion);
	mouse->has_motion = false;
}

static void handle_relative_motion(void *data, struct zwp_relative_pointer_v1 *relative_pointer,
				   uint32_t time_high, uint32_t time_low, wl_fixed_t x,
				   wl_fixed_t y, wl_fixed_t raw_x, wl_fixed_t raw_y)
{
	struct mouse *mouse = data;
	flush_motion(mouse, false);
	mouse->motion = (struct mws_msg_relative_motion){
		.time_us = (uint64_t)time_high << 32 | time_low,
		.delta_x = x,
		.delta_y = y,
		.raw_x = raw_x,
		.raw_y = raw_y,
	};
	mouse->has_motion = true;
}

static const struct zwp_relative_pointer_v1_listener relative_listener = {
	.relative_motion = handle_relative_motion,
};

static void handle_enter(void *data, struct wl_pointer *wl_pointer, uint32_t serial,
			 struct wl_surface *surface, wl_fixed_t x, wl_fixed_t y)
{
	struct mouse *mouse = data;
	pointer_enter(mouse->pointer, input_window_id(surface), x, y);
	cursor_enter(mouse->cursor, serial);
}

static void handle_leave(void *data, struct wl_pointer *wl_pointer, uint32_t serial,
			 struct wl_surface *surface)
{
	struct mouse *mouse = data;
	flush_motion(mouse, false);
	pointer_leave(mouse->pointer);
	cursor_leave(mouse->cursor);
}

static void handle_motion(void *data, struct wl_pointer *wl_pointer, uint32_t time_ms, wl_fixed_t x,
			  wl_fixed_t y)
{
	struct mouse *mouse = data;
	flush_motion(mouse, true);
	pointer_move(mouse->pointer, x, y, time_ms);
}

static void handle_button(void *data, struct wl_pointer *wl_pointer, uint32_t serial,
			  uint32_t time_ms, uint32_t button, uint32_t state)
{
	struct mouse *mouse = data;
	pointer_button(mouse->pointer, button, state == WL_POINTER_BUTTON_STATE_PRESSED, time_ms,
		       serial);
}

static void handle_axis(void *data, struct wl_pointer *wl_pointer, uint32_t time_ms, uint32_t axis,
			wl_fixed_t distance)
{
	struct mws_msg_input_event *scroll = &((struct mouse *)data)->scroll;
	scroll->kind = MWS_INPUT_SCROLL;
	scroll->time_ms = time_ms;
	*(axis == WL_POINTER_AXIS_VERTICAL_SCROLL ? &scroll->exact_y : &scroll->exact_x) +=
		distance;
}

static void handle_axis_stop(void *data, struct wl_pointer *wl_pointer, uint32_t time_ms,
			     uint32_t axis)
{
	struct mouse *mouse = data;
	handle_axis(mouse, wl_pointer, time_ms, axis, 0);
	mouse->scroll.code |=
		axis == WL_POINTER_AXIS_VERTICAL_SCROLL ? MWS_SCROLL_STOP_Y : MWS_SCROLL_STOP_X;
}

static void handle_axis_source(void *data, struct wl_pointer *wl_pointer, uint32_t source)
{
	struct mouse *mouse = data;
	mouse->scroll.code |= source & MWS_SCROLL_SOURCE_MASK;
}

static void handle_axis_value120(void *data, struct wl_pointer *wl_pointer, uint32_t axis,
				 int32_t value120)
{
	struct mws_msg_input_event *scroll = &((struct mouse *)data)->scroll;
	int16_t *steps =
		axis == WL_POINTER_AXIS_VERTICAL_SCROLL ? &scroll->delta_y : &scroll->delta_x;
	*steps = narrow((int64_t)*steps + value120);
}

static void handle_axis_discrete(void *data, struct wl_pointer *wl_pointer, uint32_t axis,
				 int32_t steps)
{
	handle_axis_value120(data, wl_pointer, axis, narrow(steps) * 120);
}

static void handle_axis_direction(void *data, struct wl_pointer *wl_pointer, uint32_t axis,
				  uint32_t direction)
{
	struct mouse *mouse = data;
	if (direction == WL_POINTER_AXIS_RELATIVE_DIRECTION_INVERTED)
		mouse->scroll.code |= MWS_SCROLL_INVERTED;
}

static void handle_frame(void *data, struct wl_pointer *wl_pointer)
{
	struct mouse *mouse = data;
	flush_motion(mouse, false);
	mouse->scroll.window_id = mouse->pointer->window_id;
	if (mouse->scroll.kind)
		input_send(mouse->pointer->input, mouse->scroll, 0);
	mouse->scroll = (struct mws_msg_input_event){ 0 };
}

static const struct wl_pointer_listener pointer_listener = {
	.enter = handle_enter,
	.leave = handle_leave,
	.motion = handle_motion,
	.button = handle_button,
	.axis = handle_axis,
	.frame = handle_frame,
	.axis_source = handle_axis_source,
	.axis_stop = handle_axis_stop,
	.axis_discrete = handle_axis_discrete,
	.axis_value120 = handle_axis_value120,
	.axis_relative_direction = handle_axis_direction,
};

void mouse_flush(struct mouse *mouse)
{
	flush_motion(mouse, false);
}

void mouse_init(struct mouse *mouse, struct pointer *pointer, struct cursor *cursor,
		struct wl_pointer *wl_pointer)
{
	const struct globals *globals = cursor->globals;
	*mouse = (struct mouse){ .pointer = pointer, .cursor = cursor, .wl_pointer = wl_pointer };
	wl_pointer_add_listener(wl_pointer, &pointer_listener, mouse);
	cursor_set_pointer(cursor, wl_pointer);
	gestures_init(&mouse->gestures, pointer->input, globals, wl_pointer);
	lock_init(&mouse->lock, pointer, globals, wl_pointer);
	if (!globals->relative_pointers)
		return;
	mouse->relative_pointer = zwp_relative_pointer_manager_v1_get_relative_pointer(
		globals->relative_pointers, wl_pointer);
	zwp_relative_pointer_v1_add_listener(mouse->relative_pointer, &relative_listener, mouse);
}

void mouse_finish(struct mouse *mouse)
{
	if (!mouse->wl_pointer)
		return;
	lock_finish(&mouse->lock);
	gestures_finish(&mouse->gestures);
	if (mouse->relative_pointer)
		zwp_relative_pointer_v1_destroy(mouse->relative_pointer);
	handle_leave(mouse, NULL, 0, NULL);
	cursor_set_pointer(mouse->cursor, NULL);
	wl_pointer_release(mouse->wl_pointer);
	*mouse = (struct mouse){ 0 };
}
