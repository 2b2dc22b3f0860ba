#include "client/mwsc/display/pointer.h"

#include <linux/input-event-codes.h>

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

void pointer_enter(struct pointer *pointer, uint32_t window_id, wl_fixed_t x, wl_fixed_t y)
{
	pointer->window_id = window_id;
	pointer->x = x;
	pointer->y = y;
	input_send(pointer->input, event_here(pointer, MWS_INPUT_ENTER), 0);
}

void pointer_leave(struct pointer *pointer)
{
	input_send(pointer->input, event_here(pointer, MWS_INPUT_LEAVE), 0);
	pointer->window_id = 0;
	pointer->buttons = 0;
}

void pointer_move(struct pointer *pointer, wl_fixed_t x, wl_fixed_t y, uint32_t time_ms)
{
	int delta_x = wl_fixed_to_int(x) - wl_fixed_to_int(pointer->x);
	int delta_y = wl_fixed_to_int(y) - wl_fixed_to_int(pointer->y);
	pointer->x = x;
	pointer->y = y;
	pointer->time_ms = time_ms;
	struct mws_msg_input_event event =
		event_here(pointer, pointer->buttons ? MWS_INPUT_MOUSE_DRAG : MWS_INPUT_MOUSE_MOVE);
	event.code = pointer->buttons;
	event.delta_x = MWS_CLAMP(delta_x, INT16_MIN, INT16_MAX);
	event.delta_y = MWS_CLAMP(delta_y, INT16_MIN, INT16_MAX);
	input_send(pointer->input, event, 0);
}

void pointer_button(struct pointer *pointer, uint32_t button, bool down, uint32_t time_ms,
		    uint32_t wl_serial)
{
	if (down)
		pointer->input->pointer_freed = false;
	uint32_t bit = button - BTN_LEFT < 32 ? 1u << (button - BTN_LEFT) : 0;
	pointer->buttons = down ? pointer->buttons | bit : pointer->buttons & ~bit;
	pointer->time_ms = time_ms;
	struct mws_msg_input_event event =
		event_here(pointer, down ? MWS_INPUT_BUTTON_PRESS : MWS_INPUT_BUTTON_RELEASE);
	event.code = button;
	input_send(pointer->input, event, wl_serial);
}

void pointer_send_relative(struct pointer *pointer, struct mws_msg_relative_motion motion)
{
	motion.window_id = pointer->window_id;
	/* A game must not spin round while the user steers the pointer out of it. */
	if (motion.window_id && !(pointer->input->pointer_freed && pointer->wish.lock))
		input_tell(
			pointer->input,
			(struct mws_msg){ .type = MWS_RELATIVE_MOTION, .relative_motion = motion });
}

struct mws_msg_pointer_lock pointer_get_lock(const struct pointer *pointer)
{
	const struct input *input = pointer->input;
	return input->pointer_freed || input->display->waiting || !input->display->attached
		? (struct mws_msg_pointer_lock){ .lock = MWS_POINTER_FREE }
		: pointer->wish;
}

void pointer_report_lock(struct pointer *pointer, const struct mws_msg_pointer_lock *lock,
			 bool held)
{
	input_send(
		pointer->input,
		(struct mws_msg_input_event){ .window_id = lock->window_id,
					      .kind = held ? MWS_INPUT_LOCKED : MWS_INPUT_UNLOCKED,
					      .time_ms = pointer->time_ms,
					      .code = lock->lock },
		0);
}

void pointer_announce(struct pointer *pointer)
{
	pointer->buttons = 0;
	pointer->wish = (struct mws_msg_pointer_lock){ .lock = MWS_POINTER_FREE };
	pointer_enter(pointer, pointer->window_id, pointer->x, pointer->y);
}
