#include "compositor/session/gestures.h"

static const struct {
	void (*begin)(struct wlr_pointer_gestures_v1 *manager, struct wlr_seat *seat,
		      uint32_t time_ms, uint32_t fingers);
	void (*end)(struct wlr_pointer_gestures_v1 *manager, struct wlr_seat *seat,
		    uint32_t time_ms, bool cancelled);
} senders[] = {
	[MWS_GESTURE_SWIPE] = { wlr_pointer_gestures_v1_send_swipe_begin,
				wlr_pointer_gestures_v1_send_swipe_end },
	[MWS_GESTURE_PINCH] = { wlr_pointer_gestures_v1_send_pinch_begin,
				wlr_pointer_gestures_v1_send_pinch_end },
	[MWS_GESTURE_HOLD] = { wlr_pointer_gestures_v1_send_hold_begin,
			       wlr_pointer_gestures_v1_send_hold_end },
};

static void end(struct gestures *gestures, bool cancelled)
{
	if (gestures->under_way)
		senders[gestures->last.gesture].end(gestures->manager, gestures->wlr_seat,
						    gestures->last.time_ms, cancelled);
	gestures->under_way = false;
}

void gestures_cancel(struct gestures *gestures)
{
	end(gestures, true);
}

void gestures_handle(struct gestures *gestures, const struct mws_msg_gesture *gesture)
{
	struct wlr_pointer_gestures_v1 *manager = gestures->manager;
	struct wlr_seat *seat = gestures->wlr_seat;
	if (gesture->step == MWS_GESTURE_BEGIN) {
		gestures_cancel(gestures);
		gestures->under_way = true;
		gestures->last = *gesture;
		senders[gesture->gesture].begin(manager, seat, gesture->time_ms, gesture->fingers);
		return;
	}
	/* It began before this attachment did. */
	if (!gestures->under_way || gesture->gesture != gestures->last.gesture)
		return;
	gestures->last = *gesture;
	double x = wl_fixed_to_double(gesture->delta_x), y = wl_fixed_to_double(gesture->delta_y);
	if (gesture->step != MWS_GESTURE_UPDATE)
		end(gestures, gesture->step == MWS_GESTURE_CANCEL);
	else if (gesture->gesture == MWS_GESTURE_SWIPE)
		wlr_pointer_gestures_v1_send_swipe_update(manager, seat, gesture->time_ms, x, y);
	else if (gesture->gesture == MWS_GESTURE_PINCH)
		wlr_pointer_gestures_v1_send_pinch_update(manager, seat, gesture->time_ms, x, y,
							  wl_fixed_to_double(gesture->scale),
							  wl_fixed_to_double(gesture->rotation));
}

bool gestures_init(struct gestures *gestures, struct wlr_seat *wlr_seat)
{
	*gestures = (struct gestures){
		.wlr_seat = wlr_seat,
		.manager = wlr_pointer_gestures_v1_create(wlr_seat->display),
	};
	return gestures->manager;
}
