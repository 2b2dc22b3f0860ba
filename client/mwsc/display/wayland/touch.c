#include "client/mwsc/display/wayland/touch.h"

#include <string.h>

static struct finger *find(struct touch *touch, int32_t id)
{
	for (size_t i = 0; i < MWS_MAX_FINGERS; i++)
		if (touch->fingers[i].window_id && touch->fingers[i].id == id)
			return &touch->fingers[i];
	return NULL;
}

static void send_finger(struct touch *touch, const struct finger *finger, enum MwsInputKind kind,
			uint32_t time_ms, wl_fixed_t x, wl_fixed_t y, uint32_t wl_serial)
{
	touch->last = (struct mws_msg_input_event){
		.window_id = finger->window_id,
		.kind = kind,
		.time_ms = time_ms,
		.code = finger - touch->fingers,
		.x = MWS_MAX(0, wl_fixed_to_int(x)),
		.y = MWS_MAX(0, wl_fixed_to_int(y)),
		.exact_x = x,
		.exact_y = y,
	};
	input_send(touch->input, touch->last, wl_serial);
}

static void send_mark(struct touch *touch, enum MwsInputKind kind)
{
	input_send(touch->input,
		   (struct mws_msg_input_event){ .window_id = touch->last.window_id,
						 .kind = kind,
						 .time_ms = touch->last.time_ms },
		   0);
}

static void handle_down(void *data, struct wl_touch *wl_touch, uint32_t serial, uint32_t time_ms,
			struct wl_surface *surface, int32_t id, wl_fixed_t x, wl_fixed_t y)
{
	struct touch *touch = data;
	struct finger *finger = find(touch, id);
	for (size_t i = 0; !finger && i < MWS_MAX_FINGERS; i++)
		if (!touch->fingers[i].window_id)
			finger = &touch->fingers[i];
	if (!finger || !input_window_id(surface))
		return;
	*finger = (struct finger){ id, input_window_id(surface) };
	send_finger(touch, finger, MWS_INPUT_TOUCH_DOWN, time_ms, x, y, serial);
}

static void handle_up(void *data, struct wl_touch *wl_touch, uint32_t serial, uint32_t time_ms,
		      int32_t id)
{
	struct finger *finger = find(data, id);
	if (!finger)
		return;
	send_finger(data, finger, MWS_INPUT_TOUCH_UP, time_ms, 0, 0, serial);
	finger->window_id = 0;
}

static void handle_motion(void *data, struct wl_touch *wl_touch, uint32_t time_ms, int32_t id,
			  wl_fixed_t x, wl_fixed_t y)
{
	const struct finger *finger = find(data, id);
	if (finger)
		send_finger(data, finger, MWS_INPUT_TOUCH_MOVE, time_ms, x, y, 0);
}

static void handle_frame(void *data, struct wl_touch *wl_touch)
{
	send_mark(data, MWS_INPUT_TOUCH_FRAME);
}

static void handle_cancel(void *data, struct wl_touch *wl_touch)
{
	struct touch *touch = data;
	send_mark(touch, MWS_INPUT_TOUCH_CANCEL);
	memset(touch->fingers, 0, sizeof(touch->fingers));
}

/* The session's compositor has no way to pass these two on. */
static void handle_shape(void *data, struct wl_touch *wl_touch, int32_t id, wl_fixed_t major,
			 wl_fixed_t minor)
{
}

static void handle_orientation(void *data, struct wl_touch *wl_touch, int32_t id, wl_fixed_t angle)
{
}

static const struct wl_touch_listener touch_listener = {
	.down = handle_down,
	.up = handle_up,
	.motion = handle_motion,
	.frame = handle_frame,
	.cancel = handle_cancel,
	.shape = handle_shape,
	.orientation = handle_orientation,
};

void touch_init(struct touch *touch, struct input *input, struct wl_touch *wl_touch)
{
	*touch = (struct touch){ .input = input, .wl_touch = wl_touch };
	wl_touch_add_listener(wl_touch, &touch_listener, touch);
}

void touch_finish(struct touch *touch)
{
	if (touch->wl_touch)
		wl_touch_release(touch->wl_touch);
	*touch = (struct touch){ 0 };
}
