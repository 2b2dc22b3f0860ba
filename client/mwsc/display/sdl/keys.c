#include "client/mwsc/display/sdl/keys.h"

#include "protocol/util/utf8.h"
#include <X11/XKBlib.h>
#include <X11/Xlib-xcb.h>
#include <stdlib.h>
#include <string.h>
#include <xkbcommon/xkbcommon-x11.h>

enum {
	XKB_EVDEV_OFFSET = 8,
	/* Of text-input-v3. */
	PURPOSE_PASSWORD = 8,
	PURPOSE_PIN = 9,
};

static void read_layout(struct keys *keys)
{
	if (!keys->layout_changed)
		return;
	keys->layout_changed = false;
	struct desktop *desktop = keys->desktop;
	xcb_connection_t *xcb = XGetXCBConnection(desktop->x11);
	struct xkb_context *context = xkb_context_new(XKB_CONTEXT_NO_DEFAULT_INCLUDES);
	int32_t device = xkb_x11_get_core_keyboard_device_id(xcb);
	struct xkb_keymap *keymap = context && device >= 0
		? xkb_x11_keymap_new_from_device(context, xcb, device, 0)
		: NULL;
	char *text = keymap ? xkb_keymap_get_as_string(keymap, XKB_KEYMAP_FORMAT_TEXT_V1) : NULL;
	if (text)
		keyboard_set_keymap(&desktop->keyboard, text, strlen(text));
	free(text);
	xkb_keymap_unref(keymap);
	xkb_context_unref(context);
	/* A new keymap starts with no modifiers. */
	keyboard_set_modifiers(&desktop->keyboard, desktop->keyboard.modifiers);
}

static void read_repeat(struct keys *keys)
{
	Display *x11 = keys->desktop->x11;
	XKeyboardState state = { 0 };
	unsigned delay_ms, interval_ms;
	XGetKeyboardControl(x11, &state);
	if (XkbGetAutoRepeatRate(x11, XkbUseCoreKbd, &delay_ms, &interval_ms) && interval_ms)
		keyboard_set_repeat(&keys->desktop->keyboard,
				    state.global_auto_repeat ? 1000 / interval_ms : 0, delay_ms);
}

static void handle_xkb(struct keys *keys, const XkbEvent *event)
{
	const XkbStateNotifyEvent *state = &event->state;
	if (event->any.xkb_type == XkbControlsNotify) {
		read_repeat(keys);
	} else if (event->any.xkb_type != XkbStateNotify) {
		keys->layout_changed = true;
	} else {
		struct keyboard *keyboard = &keys->desktop->keyboard;
		struct mws_msg_modifiers now = { 0, state->base_mods, state->latched_mods,
						 state->locked_mods, state->group };
		/* X11 tells everybody; the host hears only of what is typed for it. */
		if (keyboard->window_id)
			keyboard_set_modifiers(keyboard, now);
		else
			keyboard->modifiers = now;
	}
}

static void tell_method(const struct keys *keys, enum MwsInputKind kind)
{
	struct desktop *desktop = keys->desktop;
	if (keys->has_method)
		input_send(&desktop->input,
			   (struct mws_msg_input_event){ .window_id = desktop->keyboard.window_id,
							 .kind = kind },
			   0);
}

static void stop_composing(struct keys *keys)
{
	const struct window *window = desktop_find_id(keys->desktop, keys->field.window_id);
	if (window)
		SDL_StopTextInput(window->sdl);
	keys->field = (struct mws_msg_text_field){ 0 };
}

/* A window manager's grab counts too: the releases of any held keys would go to it. */
static void handle_focus(struct keys *keys, const XFocusChangeEvent *event)
{
	struct keyboard *keyboard = &keys->desktop->keyboard;
	const struct window *window = desktop_find_xid(keys->desktop, event->window);
	if (event->detail == NotifyPointer || event->detail == NotifyInferior)
		return;
	stop_composing(keys);
	tell_method(keys, MWS_INPUT_METHOD_OUT);
	keyboard_leave(keyboard);
	if (event->type == FocusIn && window)
		keyboard_enter(keyboard, window->remote->id, event->serial);
}

/* An input method hands back the keys that it has no use for, by when the modifiers may be up. */
static void handle_press(struct keys *keys, const XKeyEvent *event)
{
	struct keyboard *keyboard = &keys->desktop->keyboard;
	struct mws_msg_modifiers now = keyboard->modifiers;
	uint32_t then = event->state & UINT8_MAX;
	keys->sent_key = false;
	if (!event->keycode || then == (now.depressed | now.latched | now.locked))
		return;
	now.depressed = then & ~now.locked;
	now.latched = 0;
	keyboard_set_modifiers(keyboard, now);
}

/*
 * Presses come from SDL, past the input method. Releases come from X11: SDL drops one if the same
 * key follows at once, as it does from a password manager, and then calls that press a repeat.
 */
static void send_key(struct keys *keys, uint8_t keycode, bool down)
{
	struct desktop *desktop = keys->desktop;
	keys->down[keycode] = down;
	keys_flush(keys);
	keyboard_key(&desktop->keyboard, keycode - XKB_EVDEV_OFFSET, down, desktop->time_ms, 1);
}

void keys_handle_x11(struct keys *keys, const XEvent *event)
{
	if (event->type == keys->xkb_event)
		handle_xkb(keys, (const XkbEvent *)event);
	else if (event->type == FocusIn || event->type == FocusOut)
		handle_focus(keys, &event->xfocus);
	else if (event->type == KeyPress)
		handle_press(keys, &event->xkey);
	else if (event->type == KeyRelease && keys->down[(uint8_t)event->xkey.keycode])
		send_key(keys, event->xkey.keycode, false);
}

static struct mws_bytes check_text(const char *text)
{
	struct mws_bytes bytes = mws_text(text);
	return bytes.size <= MWS_MAX_TEXT_SIZE && mws_utf8_is_valid(bytes.data, bytes.size)
		? bytes
		: mws_text(NULL);
}

/* SDL counts characters. */
static int16_t to_offset(const char *text, int characters)
{
	const char *at = text;
	while (characters-- > 0 && SDL_StepUTF8(&at, NULL))
		continue;
	return MWS_MIN(at - text, INT16_MAX);
}

static void send_edit(const struct keys *keys, struct mws_msg_text_edit edit)
{
	edit.window_id = keys->field.window_id;
	edit.field_id = keys->field.field_id;
	if (edit.window_id)
		input_tell(&keys->desktop->input,
			   (struct mws_msg){ .type = MWS_TEXT_EDIT, .text_edit = edit });
}

void keys_handle_sdl(struct keys *keys, const SDL_Event *event)
{
	const SDL_TextEditingEvent *preedit = &event->edit;
	const SDL_KeyboardEvent *key = &event->key;
	if (event->type == SDL_EVENT_KEY_DOWN && key->raw >= XKB_EVDEV_OFFSET) {
		keys->sent_key = true;
		if (!key->repeat || !keys->down[(uint8_t)key->raw])
			send_key(keys, key->raw, true);
	} else if (event->type == SDL_EVENT_TEXT_INPUT && !keys->sent_key) {
		send_edit(keys,
			  (struct mws_msg_text_edit){ .commit = check_text(event->text.text) });
	} else if (event->type == SDL_EVENT_TEXT_EDITING) {
		send_edit(keys,
			  (struct mws_msg_text_edit){
				  .preedit = check_text(preedit->text),
				  .preedit_begin = to_offset(preedit->text, preedit->start),
				  .preedit_end =
					  to_offset(preedit->text,
						    preedit->start + MWS_MAX(preedit->length, 0)),
			  });
	}
}

void keys_flush(struct keys *keys)
{
	struct keyboard *keyboard = &keys->desktop->keyboard;
	bool entering = keyboard->entering;
	read_layout(keys);
	keyboard_flush_focus(keyboard);
	if (entering)
		tell_method(keys, MWS_INPUT_METHOD_IN);
}

void keys_set_field(struct keys *keys, const struct mws_msg_text_field *field)
{
	const struct desktop *desktop = keys->desktop;
	const struct window *window = desktop_find_id(desktop, field->window_id);
	if (!window || field->window_id != desktop->keyboard.window_id ||
	    field->purpose == PURPOSE_PASSWORD || field->purpose == PURPOSE_PIN) {
		stop_composing(keys);
		return;
	}
	const struct mws_msg_draw_shape *shape = &window->canvas.shape;
	SDL_Rect caret = { desktop_to_pixels(desktop, field->caret_x - shape->geometry_x),
			   desktop_to_pixels(desktop, field->caret_y - shape->geometry_y),
			   desktop_to_pixels(desktop, field->caret_width),
			   desktop_to_pixels(desktop, field->caret_height) };
	SDL_SetTextInputArea(window->sdl, &caret, 0);
	if (!keys->field.window_id)
		SDL_StartTextInput(window->sdl);
	keys->field.window_id = field->window_id;
	keys->field.field_id = field->field_id;
}

void keys_announce(struct keys *keys)
{
	stop_composing(keys);
	keyboard_announce(&keys->desktop->keyboard);
	tell_method(keys, MWS_INPUT_METHOD_IN);
}

bool keys_init(struct keys *keys, struct desktop *desktop, struct mws_error *error)
{
	const unsigned events = XkbNewKeyboardNotifyMask | XkbMapNotifyMask | XkbControlsNotifyMask;
	const unsigned parts = XkbModifierBaseMask | XkbModifierLatchMask | XkbModifierLockMask |
		XkbGroupStateMask;
	const char *method = getenv("XMODIFIERS");
	*keys = (struct keys){
		.desktop = desktop,
		.layout_changed = true,
		.has_method = method && strstr(method, "@im=") && !strstr(method, "@im=none"),
	};
	Display *x11 = desktop->x11;
	XkbStateRec state;
	if (!XkbQueryExtension(x11, NULL, &keys->xkb_event, NULL, NULL, NULL) ||
	    !XkbSelectEvents(x11, XkbUseCoreKbd, events, events) ||
	    !XkbSelectEventDetails(x11, XkbUseCoreKbd, XkbStateNotify, parts, parts) ||
	    XkbGetState(x11, XkbUseCoreKbd, &state) != Success)
		return mws_fail(error, "the X server has no XKB extension");
	desktop->keyboard.modifiers =
		(struct mws_msg_modifiers){ 0, state.base_mods, state.latched_mods,
					    state.locked_mods, state.group };
	read_layout(keys);
	read_repeat(keys);
	return true;
}
