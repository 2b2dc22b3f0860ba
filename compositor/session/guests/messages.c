/* Where a guest's messages enter the session. */
#include "compositor/session/guests/guest.h"
#include "protocol/sharing/allowed.h"
#include "protocol/util/clock.h"

/* All that a guest sends is handled on the thread that also serves the owner. */
enum {
	MESSAGE_INTERVAL_US = 100,
	MAX_MESSAGE_BURST = 20000,
	KEYMAP_INTERVAL_US = MWS_SECOND,
	MAX_KEYMAP_BURST = 16,
};

/* The same words whether a window is not shared, has gone, or never was. */
static bool refuse_window(struct mws_fault *fault)
{
	return mws_refuse(fault, MWS_ERROR_SESSION, "no such window in this session");
}

static bool leave(struct guest *guest)
{
	guest->parlour->over(guest->parlour, guest, MWS_GUEST_LEFT);
	return true;
}

static bool handle_state(struct guest *guest, const struct mws_msg_window_state *state,
			 struct mws_fault *fault)
{
	struct mirror *mirror = mirrors_find(&guest->mirrors, state->window_id);
	if (!mirror)
		return refuse_window(fault);
	mirror_answer(mirror, state->serial);
	return true;
}

/* With control, a guest dismisses menus and dialogs. To close any other window is to leave. */
static bool handle_close(struct guest *guest, const struct mws_msg_window_close *close,
			 struct mws_fault *fault)
{
	struct mirror *mirror = mirrors_find(&guest->mirrors, close->window_id);
	if (!mirror)
		return refuse_window(fault);
	if (close->kill)
		return mws_refuse(fault, MWS_ERROR_POLICY, "a guest may not kill a program");
	struct window *window = mirror_get_window(mirror);
	bool is_toplevel = window->kind == MWS_WINDOW_TOPLEVEL;
	if (is_toplevel && !(guest->seat && window_get_dialog_parent(window)))
		return leave(guest);
	if (is_toplevel || (window->parent && window->opener == guest->terminal))
		window->impl->close(window);
	return true;
}

/* A key that was meant for a menu, which has closed since. It goes to the window beneath. */
static bool is_late_key(const struct guest *guest, const struct mws_msg_input_event *event)
{
	return event->kind == MWS_INPUT_KEY_PRESS && event->window_id == guest->entered_id &&
		!windows_find(guest->parlour->windows, event->window_id) &&
		mirrors_use_stream(&guest->mirrors, guest->seat->menu_stream);
}

static bool handle_event(struct guest *guest, struct mws_msg msg, struct mws_fault *fault)
{
	struct mws_msg_input_event *event = &msg.input_event;
	struct mirror *mirror = mirrors_find(&guest->mirrors, event->window_id);
	if (!mirror && is_late_key(guest, event))
		return seat_handle(guest->seat, &msg, fault);
	if (!mirror) {
		if (event->kind != MWS_INPUT_KEY_HELD)
			seat_end_input(guest->seat, event);
		return refuse_window(fault);
	}
	/* X11 would give it to whichever window had the focus last, be that the owner's. */
	if (event->kind == MWS_INPUT_KEY_PRESS && event->window_id != guest->seat->focus_id)
		return mws_refuse(fault, MWS_ERROR_SESSION, "that window lacks the seat's focus");
	if (event->kind == MWS_INPUT_FOCUS_IN)
		guest->entered_id = event->window_id;
	mirror_take_input(mirror, event);
	return seat_handle(guest->seat, &msg, fault);
}

static bool handle_input(struct guest *guest, const struct mws_msg *msg, struct mws_fault *fault)
{
	/* Every message of the input stream starts with its seat. */
	if (!guest->seat || msg->input_event.seat_id != guest->seat_id)
		return mws_refuse(fault, MWS_ERROR_SESSION, "no such seat in this session");
	if (msg->type == MWS_INPUT_EVENT)
		return handle_event(guest, *msg, fault);
	if (msg->type == MWS_KEYMAP && msg->keymap.last &&
	    !mws_rate_allows(&guest->keymaps_paid_until_us, KEYMAP_INTERVAL_US, MAX_KEYMAP_BURST,
			     mws_now_us()))
		return mws_fatal(fault, MWS_ERROR_RESOURCE, "a guest may send one keymap a second");
	return seat_handle(guest->seat, msg, fault);
}

bool guest_handle(void *data, const struct mws_msg *msg, struct mws_fault *fault)
{
	struct guest *guest = data;
	if (msg->type == MWS_BUDGET)
		return encoder_handle(guest->mirrors.encoder, msg, fault);
	if (!mws_rate_allows(&guest->messages_paid_until_us, MESSAGE_INTERVAL_US, MAX_MESSAGE_BURST,
			     mws_now_us()))
		return mws_fatal(fault, MWS_ERROR_RESOURCE, "a guest may send %d messages a second",
				 (int)(MWS_SECOND / MESSAGE_INTERVAL_US));
	if (!mws_guest_may_send(msg->type))
		return mws_refuse(fault, MWS_ERROR_POLICY, "a guest may not send %s",
				  mws_msg_name(msg->type));
	if (mws_guest_is_input(msg->type))
		return handle_input(guest, msg, fault);
	switch (msg->type) {
	case MWS_ERROR:
		return true;
	case MWS_SESSION_DETACH:
		return leave(guest);
	case MWS_OUTPUT:
		if (!msg->output.index)
			mirrors_set_screen(&guest->mirrors, &msg->output);
		return true;
	case MWS_WINDOW_STATE:
		return handle_state(guest, &msg->window_state, fault);
	case MWS_WINDOW_CLOSE:
		return handle_close(guest, &msg->window_close, fault);
	default:
		return msg->stream == MWS_STREAM_AUDIO
			? earpiece_handle(&guest->earpiece, msg, fault)
			: encoder_handle(guest->mirrors.encoder, msg, fault);
	}
}
