#include "compositor/session/touch.h"

#include "compositor/session/compat.h"
#include "compositor/session/pointer.h"
#include "compositor/session/spot.h"
#include <linux/input-event-codes.h>
#include <wlr/types/wlr_seat.h>

static bool is_pointer(const struct touch *touch, const struct mws_msg_input_event *event)
{
	return touch->is_pointer && touch->pointer_id == event->code;
}

static void work_pointer(struct touch *touch, const struct window *window,
			 struct mws_msg_input_event event, enum MwsInputKind kind)
{
	touch->is_pointer = true;
	touch->pointer_id = event.code;
	event.kind = kind;
	event.code = BTN_LEFT;
	pointer_handle(touch->wlr_seat, window, &event);
}

static void lift(struct touch *touch, const struct mws_msg_input_event *event)
{
	if (is_pointer(touch, event)) {
		touch->is_pointer = false;
		wlr_seat_pointer_notify_button(touch->wlr_seat, event->time_ms, BTN_LEFT,
					       WL_POINTER_BUTTON_STATE_RELEASED);
		wlr_seat_pointer_notify_frame(touch->wlr_seat);
	} else {
		wlr_seat_touch_notify_up(touch->wlr_seat, event->time_ms, event->code);
	}
}

static bool land(struct touch *touch, const struct window *window,
		 const struct mws_msg_input_event *event, struct mws_fault *fault)
{
	struct wlr_seat *seat = touch->wlr_seat;
	lift(touch, event);
	if (wlr_seat_touch_num_points(seat) >= MWS_MAX_FINGERS)
		return mws_refuse(fault, MWS_ERROR_RESOURCE, "at most %d fingers may be down",
				  MWS_MAX_FINGERS);
	struct spot spot = spot_at(window, event->exact_x, event->exact_y);
	if (spot.surface && compat_accepts_touch(seat, spot.surface))
		wlr_seat_touch_notify_down(seat, spot.surface, event->time_ms, event->code, spot.x,
					   spot.y);
	else if (spot.surface && !touch->is_pointer)
		work_pointer(touch, window, *event, MWS_INPUT_BUTTON_PRESS);
	return true;
}

static void slide(struct touch *touch, const struct window *window,
		  const struct mws_msg_input_event *event)
{
	if (is_pointer(touch, event)) {
		work_pointer(touch, window, *event, MWS_INPUT_MOUSE_DRAG);
		return;
	}
	const struct wlr_touch_point *point =
		wlr_seat_touch_get_point(touch->wlr_seat, event->code);
	if (!point)
		return;
	struct spot spot = spot_on(window, point->surface, event->exact_x, event->exact_y);
	if (spot.surface)
		wlr_seat_touch_notify_motion(touch->wlr_seat, event->time_ms, event->code, spot.x,
					     spot.y);
}

bool touch_handle(struct touch *touch, const struct window *window,
		  const struct mws_msg_input_event *event, struct mws_fault *fault)
{
	if (event->kind == MWS_INPUT_TOUCH_DOWN && window)
		return land(touch, window, event, fault);
	if (event->kind == MWS_INPUT_TOUCH_MOVE && window)
		slide(touch, window, event);
	else if (event->kind == MWS_INPUT_TOUCH_UP)
		lift(touch, event);
	else if (event->kind == MWS_INPUT_TOUCH_FRAME)
		wlr_seat_touch_notify_frame(touch->wlr_seat);
	else if (event->kind == MWS_INPUT_TOUCH_CANCEL)
		touch_cancel(touch);
	return true;
}

void touch_cancel(struct touch *touch)
{
	struct wl_list *points = &touch->wlr_seat->touch_state.touch_points;
	while (!wl_list_empty(points)) {
		struct wlr_touch_point *point = wl_container_of(points->next, point, link);
		wlr_seat_touch_notify_cancel(touch->wlr_seat, point->client);
	}
	if (touch->is_pointer)
		pointer_leave(touch->wlr_seat);
	touch->is_pointer = false;
}
