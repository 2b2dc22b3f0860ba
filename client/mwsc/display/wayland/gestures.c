#include "client/mwsc/display/wayland/gestures.h"

static void send_step(const struct gestures *gestures, struct mws_msg_gesture step)
{
	step.window_id = gestures->begun.window_id;
	step.gesture = gestures->begun.gesture;
	step.fingers = gestures->begun.fingers;
	if (step.window_id)
		input_tell(gestures->input,
			   (struct mws_msg){ .type = MWS_GESTURE, .gesture = step });
}

static void begin(struct gestures *gestures, enum MwsGesture gesture, uint32_t time_ms,
		  struct wl_surface *surface, uint32_t fingers)
{
	gestures->begun = (struct mws_msg_gesture){ .window_id = input_window_id(surface),
						    .time_ms = time_ms,
						    .gesture = gesture,
						    .step = MWS_GESTURE_BEGIN,
						    .fingers = MWS_MIN(fingers, UINT8_MAX) };
	send_step(gestures, gestures->begun);
}

static void end(struct gestures *gestures, uint32_t time_ms, bool cancelled)
{
	send_step(gestures,
		  (struct mws_msg_gesture){ .time_ms = time_ms,
					    .step = cancelled ? MWS_GESTURE_CANCEL
							      : MWS_GESTURE_END });
	gestures->begun.window_id = 0;
}

static void handle_pinch_begin(void *data, struct zwp_pointer_gesture_pinch_v1 *pinch,
			       uint32_t serial, uint32_t time_ms, struct wl_surface *surface,
			       uint32_t fingers)
{
	begin(data, MWS_GESTURE_PINCH, time_ms, surface, fingers);
}

static void handle_pinch_update(void *data, struct zwp_pointer_gesture_pinch_v1 *pinch,
				uint32_t time_ms, wl_fixed_t x, wl_fixed_t y, wl_fixed_t scale,
				wl_fixed_t rotation)
{
	send_step(data,
		  (struct mws_msg_gesture){ .time_ms = time_ms,
					    .step = MWS_GESTURE_UPDATE,
					    .delta_x = x,
					    .delta_y = y,
					    .scale = scale,
					    .rotation = rotation });
}

static void handle_pinch_end(void *data, struct zwp_pointer_gesture_pinch_v1 *pinch,
			     uint32_t serial, uint32_t time_ms, int32_t cancelled)
{
	end(data, time_ms, cancelled);
}

static const struct zwp_pointer_gesture_pinch_v1_listener pinch_listener = {
	.begin = handle_pinch_begin,
	.update = handle_pinch_update,
	.end = handle_pinch_end,
};

static void handle_swipe_begin(void *data, struct zwp_pointer_gesture_swipe_v1 *swipe,
			       uint32_t serial, uint32_t time_ms, struct wl_surface *surface,
			       uint32_t fingers)
{
	begin(data, MWS_GESTURE_SWIPE, time_ms, surface, fingers);
}

static void handle_swipe_update(void *data, struct zwp_pointer_gesture_swipe_v1 *swipe,
				uint32_t time_ms, wl_fixed_t x, wl_fixed_t y)
{
	handle_pinch_update(data, NULL, time_ms, x, y, 0, 0);
}

static void handle_swipe_end(void *data, struct zwp_pointer_gesture_swipe_v1 *swipe,
			     uint32_t serial, uint32_t time_ms, int32_t cancelled)
{
	end(data, time_ms, cancelled);
}

static const struct zwp_pointer_gesture_swipe_v1_listener swipe_listener = {
	.begin = handle_swipe_begin,
	.update = handle_swipe_update,
	.end = handle_swipe_end,
};

static void handle_hold_begin(void *data, struct zwp_pointer_gesture_hold_v1 *hold, uint32_t serial,
			      uint32_t time_ms, struct wl_surface *surface, uint32_t fingers)
{
	begin(data, MWS_GESTURE_HOLD, time_ms, surface, fingers);
}

static void handle_hold_end(void *data, struct zwp_pointer_gesture_hold_v1 *hold, uint32_t serial,
			    uint32_t time_ms, int32_t cancelled)
{
	end(data, time_ms, cancelled);
}

static const struct zwp_pointer_gesture_hold_v1_listener hold_listener = {
	.begin = handle_hold_begin,
	.end = handle_hold_end,
};

void gestures_init(struct gestures *gestures, struct input *input, const struct globals *globals,
		   struct wl_pointer *wl_pointer)
{
	struct zwp_pointer_gestures_v1 *manager = globals->gestures;
	*gestures = (struct gestures){ .input = input };
	if (!manager)
		return;
	gestures->swipe = zwp_pointer_gestures_v1_get_swipe_gesture(manager, wl_pointer);
	zwp_pointer_gesture_swipe_v1_add_listener(gestures->swipe, &swipe_listener, gestures);
	gestures->pinch = zwp_pointer_gestures_v1_get_pinch_gesture(manager, wl_pointer);
	zwp_pointer_gesture_pinch_v1_add_listener(gestures->pinch, &pinch_listener, gestures);
	if (zwp_pointer_gestures_v1_get_version(manager) <
	    ZWP_POINTER_GESTURES_V1_GET_HOLD_GESTURE_SINCE_VERSION)
		return;
	gestures->hold = zwp_pointer_gestures_v1_get_hold_gesture(manager, wl_pointer);
	zwp_pointer_gesture_hold_v1_add_listener(gestures->hold, &hold_listener, gestures);
}

void gestures_finish(struct gestures *gestures)
{
	if (gestures->swipe)
		zwp_pointer_gesture_swipe_v1_destroy(gestures->swipe);
	if (gestures->pinch)
		zwp_pointer_gesture_pinch_v1_destroy(gestures->pinch);
	if (gestures->hold)
		zwp_pointer_gesture_hold_v1_destroy(gestures->hold);
}
