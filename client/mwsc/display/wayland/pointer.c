#include "client/mwsc/display/wayland/pointer.h"

#include <linux/input-event-codes.h>

static int16_t narrow(int64_t value)
{
	return MWS_CLAMP(value, INT16_MIN, INT16_MAX);
}

static struct mws_msg_input_event event_here(const struct pointer *pointer, enum MwsInputKind kind)
{
	return (struct mws_msg_input_event){
		.window_id = pointer->window_id,
		.kind = kind,
		.time_ms = pointer->time_ms,
		.x = MWS_MAX(0, wl_fixed_to_int(pointer->x)),
		.y = MWS_MAX(0, wl_fixed_to_int(pointer->y)),
		.exact_x = pointer->x,
		.exact_y = pointer->y,
	};
}

static void handle_enter(void *data, struct wl_pointer *wl_pointer, uint32_t serial,
			 struct wl_surface *surface, wl_fixed_t x, wl_fixed_t y)
{
	struct pointer *pointer = data;
	pointer->window_id = input_window_id(surface);
	pointer->x = x;
	pointer->y = y;
	input_send(pointer->input, event_here(pointer, MWS_INPUT_ENTER), serial);
	cursor_enter(pointer->cursor, serial);
}

static void handle_leave(void *data, struct wl_pointer *wl_pointer, uint32_t serial,
			 struct wl_surface *surface)
{
	struct pointer *pointer = data;
	input_send(pointer->input, event_here(pointer, MWS_INPUT_LEAVE), serial);
	pointer->window_id = 0;
	pointer->buttons = 0;
	cursor_leave(pointer->cursor);
}

static void handle_motion(void *data, struct wl_pointer *wl_pointer, uint32_t time_ms, wl_fixed_t x,
			  wl_fixed_t y)
{
	struct pointer *pointer = data;
	int delta_x = wl_fixed_to_int(x) - wl_fixed_to_int(pointer->x);
	int delta_y = wl_fixed_to_int(y) - wl_fixed_to_int(pointer->y);
	pointer->x = x;
	pointer->y = y;
	pointer->time_ms = time_ms;
	struct mws_msg_input_event event =
		event_here(pointer, pointer->buttons ? MWS_INPUT_MOUSE_DRAG : MWS_INPUT_MOUSE_MOVE);
	event.code = pointer->buttons;
	event.delta_x = narrow(delta_x);
	event.delta_y = narrow(delta_y);
	input_send(pointer->input, event, 0);
}

static void handle_button(void *data, struct wl_pointer *wl_pointer, uint32_t serial,
			  uint32_t time_ms, uint32_t button, uint32_t state)
{
	struct pointer *pointer = data;
	bool down = state == WL_POINTER_BUTTON_STATE_PRESSED;
	uint32_t bit = button - BTN_LEFT < 32 ? 1u << (button - BTN_LEFT) : 0;
	pointer->buttons = down ? pointer->buttons | bit : pointer->buttons & ~bit;
	pointer->time_ms = time_ms;
	struct mws_msg_input_event event =
		event_here(pointer, down ? MWS_INPUT_BUTTON_PRESS : MWS_INPUT_BUTTON_RELEASE);
	event.code = button;
	input_send(pointer->input, event, serial);
}

static void handle_axis(void *data, struct wl_pointer *wl_pointer, uint32_t time_ms, uint32_t axis,
			wl_fixed_t distance)
{
	struct mws_msg_input_event *scroll = &((struct pointer *)data)->scroll;
	scroll->kind = MWS_INPUT_SCROLL;
	scroll->time_ms = time_ms;
	*(axis == WL_POINTER_AXIS_VERTICAL_SCROLL ? &scroll->exact_y : &scroll->exact_x) +=
		distance;
}

static void handle_axis_stop(void *data, struct wl_pointer *wl_pointer, uint32_t time_ms,
			     uint32_t axis)
{
	struct pointer *pointer = data;
	handle_axis(pointer, wl_pointer, time_ms, axis, 0);
	pointer->scroll.code |=
		axis == WL_POINTER_AXIS_VERTICAL_SCROLL ? MWS_SCROLL_STOP_Y : MWS_SCROLL_STOP_X;
}

static void handle_axis_source(void *data, struct wl_pointer *wl_pointer, uint32_t source)
{
	struct pointer *pointer = data;
	pointer->scroll.code |= source & MWS_SCROLL_SOURCE_MASK;
}

static void handle_axis_value120(void *data, struct wl_pointer *wl_pointer, uint32_t axis,
				 int32_t value120)
{
	struct mws_msg_input_event *scroll = &((struct pointer *)data)->scroll;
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
	struct pointer *pointer = data;
	if (direction == WL_POINTER_AXIS_RELATIVE_DIRECTION_INVERTED)
		pointer->scroll.code |= MWS_SCROLL_INVERTED;
}

static void handle_frame(void *data, struct wl_pointer *wl_pointer)
{
	struct pointer *pointer = data;
	pointer->scroll.window_id = pointer->window_id;
	if (pointer->scroll.kind)
		input_send(pointer->input, pointer->scroll, 0);
	pointer->scroll = (struct mws_msg_input_event){ 0 };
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

void pointer_init(struct pointer *pointer, struct input *input, struct cursor *cursor,
		  struct wl_pointer *wl_pointer)
{
	*pointer = (struct pointer){ .input = input, .cursor = cursor, .wl_pointer = wl_pointer };
	wl_pointer_add_listener(wl_pointer, &pointer_listener, pointer);
	cursor_set_pointer(cursor, wl_pointer);
}

void pointer_announce(struct pointer *pointer)
{
	pointer->buttons = 0;
	if (pointer->window_id)
		input_send(pointer->input, event_here(pointer, MWS_INPUT_ENTER), 0);
}

void pointer_finish(struct pointer *pointer)
{
	if (!pointer->wl_pointer)
		return;
	handle_leave(pointer, NULL, 0, NULL);
	cursor_set_pointer(pointer->cursor, NULL);
	wl_pointer_release(pointer->wl_pointer);
	*pointer = (struct pointer){ 0 };
}
