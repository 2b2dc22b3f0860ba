#include "compositor/session/instruments.h"

void instruments_note_event(struct instruments *instruments, struct window *window,
			    const struct mws_msg_input_event *event)
{
	if (event->kind == MWS_INPUT_LEAVE)
		gestures_cancel(&instruments->gestures);
	else if (event->kind == MWS_INPUT_METHOD_OUT)
		text_input_focus(&instruments->text_input, NULL);
	else if (event->kind == MWS_INPUT_UNLOCKED)
		lock_set_held(&instruments->lock, 0, MWS_POINTER_FREE);
	else if (event->kind == MWS_INPUT_METHOD_IN && window)
		text_input_focus(&instruments->text_input, window->impl->input ? NULL : window);
	else if (event->kind == MWS_INPUT_LOCKED && window)
		lock_set_held(&instruments->lock, window->id, event->code);
}

bool instruments_is_press(const struct instruments *instruments, const struct mws_msg_pen *pen)
{
	return pen->buttons & ~instruments->tablet.tools[pen->tool].buttons;
}

bool instruments_handle(struct instruments *instruments, struct window *window,
			const struct mws_msg *msg, struct mws_fault *fault)
{
	bool press = msg->type == MWS_PEN
		? msg->pen.buttons != instruments->tablet.tools[msg->pen.tool].buttons
		: msg->type == MWS_TEXT_EDIT;
	if (window)
		window_note_input(window, press);
	if (msg->type == MWS_PEN)
		return tablet_handle(&instruments->tablet, window, &msg->pen, fault);
	if (msg->type == MWS_GESTURE)
		gestures_handle(&instruments->gestures, &msg->gesture);
	else if (msg->type == MWS_TEXT_EDIT)
		text_input_edit(&instruments->text_input, &msg->text_edit);
	else
		lock_handle_motion(&instruments->lock, &msg->relative_motion);
	return true;
}

void instruments_reset(struct instruments *instruments)
{
	text_input_focus(&instruments->text_input, NULL);
	tablet_reset(&instruments->tablet);
	gestures_cancel(&instruments->gestures);
}

bool instruments_init(struct instruments *instruments, struct wlr_seat *wlr_seat,
		      struct wlr_cursor_shape_manager_v1 *shapes, struct windows *windows,
		      struct wl_signal *news)
{
	cursor_init(&instruments->pen_cursor, MWS_CURSOR_PEN, wlr_seat, shapes, windows, news);
	return text_input_init(&instruments->text_input, wlr_seat, windows, news) &&
		gestures_init(&instruments->gestures, wlr_seat) &&
		lock_init(&instruments->lock, wlr_seat, windows, news) &&
		tablet_init(&instruments->tablet, wlr_seat, &instruments->pen_cursor);
}

void instruments_finish(struct instruments *instruments)
{
	tablet_finish(&instruments->tablet);
	lock_finish(&instruments->lock);
	text_input_finish(&instruments->text_input);
	cursor_finish(&instruments->pen_cursor);
}
