#include "compositor/session/pointer.h"

#include "compositor/session/spot.h"
#include <wlr/types/wlr_data_device.h>
#include <wlr/types/wlr_seat.h>

static void move(struct wlr_seat *seat, const struct window *window,
		 const struct mws_msg_input_event *event)
{
	/* A drag stays with the surface that it began on. */
	struct spot spot = { 0 };
	if (seat->pointer_state.button_count)
		spot = spot_on(window, seat->pointer_state.focused_surface, event->exact_x,
			       event->exact_y);
	if (!spot.surface) {
		spot = spot_at(window, event->exact_x, event->exact_y);
		if (!spot.surface) {
			wlr_seat_pointer_notify_clear_focus(seat);
			return;
		}
		wlr_seat_pointer_notify_enter(seat, spot.surface, spot.x, spot.y);
	}
	wlr_seat_pointer_notify_motion(seat, event->time_ms, spot.x, spot.y);
}

static void scroll(struct wlr_seat *seat, const struct mws_msg_input_event *event)
{
	const struct {
		enum wl_pointer_axis axis;
		wl_fixed_t distance;
		int32_t steps;
		bool stop;
	} axes[] = {
		{ WL_POINTER_AXIS_VERTICAL_SCROLL, event->exact_y, event->delta_y,
		  event->code & MWS_SCROLL_STOP_Y },
		{ WL_POINTER_AXIS_HORIZONTAL_SCROLL, event->exact_x, event->delta_x,
		  event->code & MWS_SCROLL_STOP_X },
	};
	enum wl_pointer_axis_source source = event->code & MWS_SCROLL_SOURCE_MASK;
	enum wl_pointer_axis_relative_direction direction = event->code & MWS_SCROLL_INVERTED
		? WL_POINTER_AXIS_RELATIVE_DIRECTION_INVERTED
		: WL_POINTER_AXIS_RELATIVE_DIRECTION_IDENTICAL;
	/* wlroots reads a distance of 0 as a stop. */
	for (size_t i = 0; i < MWS_LENGTH(axes); i++)
		if (axes[i].distance || axes[i].stop)
			wlr_seat_pointer_notify_axis(seat, event->time_ms, axes[i].axis,
						     wl_fixed_to_double(axes[i].distance),
						     axes[i].steps, source, direction);
}

void pointer_handle(struct wlr_seat *wlr_seat, const struct window *window,
		    const struct mws_msg_input_event *event)
{
	if (event->kind == MWS_INPUT_SCROLL)
		scroll(wlr_seat, event);
	else /* for a button too: a surface may have come under a pointer at rest */
		move(wlr_seat, window, event);
	if (event->kind == MWS_INPUT_BUTTON_PRESS || event->kind == MWS_INPUT_BUTTON_RELEASE)
		wlr_seat_pointer_notify_button(wlr_seat, event->time_ms, event->code,
					       event->kind == MWS_INPUT_BUTTON_PRESS
						       ? WL_POINTER_BUTTON_STATE_PRESSED
						       : WL_POINTER_BUTTON_STATE_RELEASED);
	wlr_seat_pointer_notify_frame(wlr_seat);
}

void pointer_cancel_drag(struct wlr_seat *wlr_seat)
{
	if (!wlr_seat->drag)
		return;
	/* Destroying the source ends the drag too, and is how its program hears of that. */
	if (wlr_seat->drag->source)
		wlr_data_source_destroy(wlr_seat->drag->source);
	else
		wlr_seat_pointer_end_grab(wlr_seat);
}

void pointer_leave(struct wlr_seat *wlr_seat)
{
	pointer_cancel_drag(wlr_seat);
	wlr_seat_pointer_notify_clear_focus(wlr_seat);
	/* The releases may go to the terminal's compositor instead, as when it moves a window. */
	wlr_seat->pointer_state.button_count = 0;
}

void pointer_reset(struct wlr_seat *wlr_seat)
{
	struct wlr_seat_pointer_state *state = &wlr_seat->pointer_state;
	pointer_cancel_drag(wlr_seat);
	while (state->button_count)
		wlr_seat_pointer_notify_button(wlr_seat, state->grab_time, state->buttons[0],
					       WL_POINTER_BUTTON_STATE_RELEASED);
	wlr_seat_pointer_notify_frame(wlr_seat);
	pointer_leave(wlr_seat);
}
