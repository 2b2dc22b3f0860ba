#include "compositor/session/native/input.h"

#include "compositor/session/hook.h"
#include "compositor/session/native/native.h"
#include <linux/input-event-codes.h>
#include <linux/sockios.h>
#include <sys/ioctl.h>
#include <wlr/types/wlr_keyboard.h>

enum {
	XKB_EVDEV_OFFSET = 8,
	/* A program that is this far behind, as in a debugger, is spared the pointer's motion. */
	MAX_MOTION_BACKLOG = 16 * 1024,
	PATIENCE_STEP_MS = 250,
};

static uint32_t get_modifiers(struct wlr_keyboard *keyboard)
{
	static const uint32_t pairs[][2] = {
		{ WLR_MODIFIER_SHIFT, MWS_MOD_SHIFT },   { WLR_MODIFIER_CAPS, MWS_MOD_CAPS_LOCK },
		{ WLR_MODIFIER_CTRL, MWS_MOD_CTRL },     { WLR_MODIFIER_ALT, MWS_MOD_ALT },
		{ WLR_MODIFIER_MOD2, MWS_MOD_NUM_LOCK }, { WLR_MODIFIER_LOGO, MWS_MOD_LOGO },
	};
	xkb_mod_mask_t active =
		xkb_state_serialize_mods(keyboard->xkb_state, XKB_STATE_MODS_EFFECTIVE);
	uint32_t modifiers = 0;
	for (size_t i = 0; i < MWS_LENGTH(pairs); i++) {
		xkb_mod_index_t index = keyboard->mod_indexes[__builtin_ctz(pairs[i][0])];
		if (index < 32 && active & 1u << index)
			modifiers |= pairs[i][1];
	}
	return modifiers;
}

static void send_meaning(const struct native_owner *owner, struct wlr_keyboard *keyboard,
			 uint32_t code)
{
	if (!keyboard->xkb_state || code > KEY_MAX)
		return;
	code += XKB_EVDEV_OFFSET;
	char text[16];
	if (xkb_state_key_get_utf8(keyboard->xkb_state, code, text, sizeof(text)) >=
		    (int)sizeof(text) ||
	    (unsigned char)text[0] < ' ' || text[0] == 0x7f)
		text[0] = '\0';
	peer_send(owner->peer,
		  &(struct mws_msg){
			  .type = MWS_KEY_MEANING,
			  .key_meaning = { xkb_state_key_get_one_sym(keyboard->xkb_state, code),
					   get_modifiers(keyboard), mws_text(text) } });
}

static void set_focused(struct native *native, bool focused)
{
	const struct native_owner *owner = native->owner;
	if (focused != native->focused)
		peer_send(
			owner->peer,
			&(struct mws_msg){ .type = MWS_FOCUS_WINDOW,
					   .focus_window = { native->window.id,
							     owner->natives->seat_id, focused } });
	native->focused = focused;
}

static void count_pixels(const struct window *window, struct mws_msg_input_event *event)
{
	event->exact_x = window_from_logical(window, event->exact_x);
	event->exact_y = window_from_logical(window, event->exact_y);
	event->x = MWS_MAX(0, wl_fixed_to_int(event->exact_x));
	event->y = MWS_MAX(0, wl_fixed_to_int(event->exact_y));
}

void native_handle_input(struct window *window, const struct mws_msg_input_event *event,
			 struct wlr_keyboard *keyboard)
{
	struct native *native = wl_container_of(window, native, window);
	const struct native_owner *owner = native->owner;
	if (event->kind == MWS_INPUT_FOCUS_IN || event->kind == MWS_INPUT_FOCUS_OUT)
		set_focused(native, event->kind == MWS_INPUT_FOCUS_IN);
	if (!owner->pid)
		return;
	struct mws_msg msg = { .type = MWS_INPUT_EVENT, .input_event = *event };
	switch (event->kind) {
	case MWS_INPUT_KEY_PRESS:
	case MWS_INPUT_KEY_RELEASE:
		if (!native->focused)
			return;
		send_meaning(owner, keyboard, event->code);
		break;
	case MWS_INPUT_MOUSE_MOVE:
	case MWS_INPUT_MOUSE_DRAG:
	case MWS_INPUT_SCROLL:
		if (mws_channel_backlog(peer_get_channel(owner->peer)) > MAX_MOTION_BACKLOG)
			return;
		count_pixels(window, &msg.input_event);
		break;
	case MWS_INPUT_BUTTON_PRESS:
	case MWS_INPUT_BUTTON_RELEASE:
	case MWS_INPUT_ENTER:
	case MWS_INPUT_LEAVE:
		count_pixels(window, &msg.input_event);
		break;
	default:
		return;
	}
	peer_send(owner->peer, &msg);
}

/* A program is alive if it ever catches up with its socket. */
static int handle_patience(void *data)
{
	struct native *native = data;
	int fd = mws_channel_get_fd(peer_get_channel(native->owner->peer)), unread = 0;
	ioctl(fd, SIOCOUTQ, &unread);
	native->waited_ms =
		unread ? MWS_MIN(native->waited_ms + PATIENCE_STEP_MS, WINDOW_HUNG_MS) : 0;
	window_mark(&native->window, MWS_STATE_HUNG,
		    native->waited_ms == WINDOW_HUNG_MS ? MWS_STATE_HUNG : 0);
	if (unread)
		wl_event_source_timer_update(native->patience, PATIENCE_STEP_MS);
	else
		source_clear(&native->patience);
	return 0;
}

void native_ping(struct window *window)
{
	struct native *native = wl_container_of(window, native, window);
	if (native->patience || !native->owner->pid)
		return;
	native->patience = wl_event_loop_add_timer(window->windows->loop, handle_patience, native);
	if (native->patience)
		wl_event_source_timer_update(native->patience, PATIENCE_STEP_MS);
}
