#include "toolkit/keyboard.h"

#include "protocol/util/macros.h"
#include "protocol/util/utf8.h"
#include <glib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

enum {
	EVDEV_OFFSET = 8,
};

static const struct binding {
	xkb_keysym_t symbols[3];
	char with_control;
	enum press_kind kind;
} bindings[] = {
	{ { XKB_KEY_Return, XKB_KEY_KP_Enter }, 0, PRESS_ENTER },
	{ { XKB_KEY_Escape }, 0, PRESS_ESCAPE },
	{ { XKB_KEY_BackSpace }, 'h', PRESS_BACKSPACE },
	{ { XKB_KEY_Delete, XKB_KEY_KP_Delete }, 'd', PRESS_DELETE },
	{ { XKB_KEY_Clear }, 'u', PRESS_CLEAR },
	{ { XKB_KEY_Left, XKB_KEY_KP_Left }, 'b', PRESS_LEFT },
	{ { XKB_KEY_Right, XKB_KEY_KP_Right }, 'f', PRESS_RIGHT },
	{ { XKB_KEY_Home, XKB_KEY_KP_Home }, 'a', PRESS_HOME },
	{ { XKB_KEY_End, XKB_KEY_KP_End }, 'e', PRESS_END },
	{ { XKB_KEY_Up, XKB_KEY_KP_Up, XKB_KEY_ISO_Left_Tab }, 'p', PRESS_UP },
	{ { XKB_KEY_Down, XKB_KEY_KP_Down }, 'n', PRESS_DOWN },
	{ { XKB_KEY_Tab }, 0, PRESS_TAB },
	{ { XKB_KEY_Page_Up, XKB_KEY_KP_Page_Up }, 0, PRESS_PAGE_UP },
	{ { XKB_KEY_Page_Down, XKB_KEY_KP_Page_Down }, 0, PRESS_PAGE_DOWN },
};

static void type(struct keyboard *keyboard, uint32_t character)
{
	if (g_unichar_validate(character) && !g_unichar_iscntrl(character))
		keyboard->listener->press(keyboard->data,
					  (struct press){ PRESS_CHARACTER, character });
}

/* Whether the key went into a sequence, such as a dead key and its letter. */
static bool compose(struct keyboard *keyboard, xkb_keysym_t symbol)
{
	struct xkb_compose_state *state = keyboard->compose;
	if (!state || xkb_compose_state_feed(state, symbol) == XKB_COMPOSE_FEED_IGNORED)
		return false;
	char text[64];
	xkb_compose_state_get_utf8(state, text, sizeof(text));
	if (g_utf8_validate(text, -1, NULL))
		for (const char *at = text; *at; at = g_utf8_next_char(at))
			type(keyboard, g_utf8_get_char(at));
	explicit_bzero(text, sizeof(text));
	return xkb_compose_state_get_status(state) != XKB_COMPOSE_NOTHING;
}

/* Returns whether the key may repeat. A held Enter must not rush through the pages. */
static bool interpret(struct keyboard *keyboard, xkb_keycode_t code)
{
	xkb_keysym_t symbol = xkb_state_key_get_one_sym(keyboard->state, code);
	if (!symbol || compose(keyboard, symbol))
		return false;
	uint32_t character = xkb_state_key_get_utf32(keyboard->state, code);
	for (const struct binding *b = bindings; b < bindings + MWS_LENGTH(bindings); b++) {
		if (symbol != b->symbols[0] && symbol != b->symbols[1] && symbol != b->symbols[2] &&
		    (!b->with_control || character != (b->with_control & 0x1fu)))
			continue;
		keyboard->listener->press(keyboard->data, (struct press){ .kind = b->kind });
		return b->kind != PRESS_ENTER && b->kind != PRESS_ESCAPE && b->kind != PRESS_TAB;
	}
	if (xkb_state_mod_names_are_active(keyboard->state, XKB_STATE_MODS_EFFECTIVE,
					   XKB_STATE_MATCH_ANY | XKB_STATE_MATCH_NON_EXCLUSIVE,
					   XKB_MOD_NAME_CTRL, XKB_MOD_NAME_LOGO, NULL) <= 0)
		type(keyboard, character);
	return character;
}

static void hold(struct keyboard *keyboard, xkb_keycode_t code, int wait_ms)
{
	keyboard->held = keyboard->repeat_interval_ms ? code : 0;
	wl_event_source_timer_update(keyboard->repeat_timer,
				     keyboard->held ? MWS_MAX(wait_ms, 1) : 0);
}

static int handle_repeat(void *data)
{
	struct keyboard *keyboard = data;
	if (keyboard->held && interpret(keyboard, keyboard->held))
		hold(keyboard, keyboard->held, keyboard->repeat_interval_ms);
	return 0;
}

static void handle_key(void *data, struct wl_keyboard *wl_keyboard, uint32_t serial,
		       uint32_t time_ms, uint32_t key, uint32_t state)
{
	struct keyboard *keyboard = data;
	xkb_keycode_t code = key + EVDEV_OFFSET;
	if (state == WL_KEYBOARD_KEY_STATE_PRESSED && keyboard->state) {
		bool repeats = interpret(keyboard, code) &&
			xkb_keymap_key_repeats(xkb_state_get_keymap(keyboard->state), code);
		hold(keyboard, repeats ? code : 0, keyboard->repeat_delay_ms);
	} else if (code == keyboard->held) {
		hold(keyboard, 0, 0);
	}
}

static void handle_modifiers(void *data, struct wl_keyboard *wl_keyboard, uint32_t serial,
			     uint32_t depressed, uint32_t latched, uint32_t locked, uint32_t group)
{
	struct keyboard *keyboard = data;
	struct xkb_state *state = keyboard->state;
	if (!state)
		return;
	xkb_state_update_mask(state, depressed, latched, locked, 0, 0, group);
	keyboard->caps_lock =
		xkb_state_mod_name_is_active(state, XKB_MOD_NAME_CAPS, XKB_STATE_MODS_LOCKED) > 0;
	const char *name = xkb_keymap_layout_get_name(
		xkb_state_get_keymap(state),
		xkb_state_serialize_layout(state, XKB_STATE_LAYOUT_EFFECTIVE));
	mws_utf8_sanitize(keyboard->layout, sizeof(keyboard->layout), name,
			  name ? strlen(name) : 0);
	keyboard->listener->change(keyboard->data);
}

static void handle_keymap(void *data, struct wl_keyboard *wl_keyboard, uint32_t format, int32_t fd,
			  uint32_t size)
{
	struct keyboard *keyboard = data;
	char *text = mmap(NULL, size, PROT_READ, MAP_PRIVATE, fd, 0);
	close(fd);
	if (text == MAP_FAILED)
		return;
	struct xkb_keymap *keymap = xkb_keymap_new_from_buffer(
		keyboard->context, text, strnlen(text, size), XKB_KEYMAP_FORMAT_TEXT_V1, 0);
	munmap(text, size);
	hold(keyboard, 0, 0);
	xkb_state_unref(keyboard->state);
	keyboard->state = keymap ? xkb_state_new(keymap) : NULL;
	xkb_keymap_unref(keymap);
	handle_modifiers(keyboard, wl_keyboard, 0, 0, 0, 0, 0);
}

static void set_focus(struct keyboard *keyboard, bool focused)
{
	keyboard->focused = focused;
	hold(keyboard, 0, 0);
	if (keyboard->compose)
		xkb_compose_state_reset(keyboard->compose);
	keyboard->listener->change(keyboard->data);
}

static void handle_enter(void *data, struct wl_keyboard *wl_keyboard, uint32_t serial,
			 struct wl_surface *surface, struct wl_array *keys)
{
	set_focus(data, true);
}

static void handle_leave(void *data, struct wl_keyboard *wl_keyboard, uint32_t serial,
			 struct wl_surface *surface)
{
	set_focus(data, false);
}

static void handle_repeat_info(void *data, struct wl_keyboard *wl_keyboard, int32_t per_second,
			       int32_t delay_ms)
{
	struct keyboard *keyboard = data;
	keyboard->repeat_interval_ms = per_second > 0 ? MWS_MAX(1000 / per_second, 1) : 0;
	keyboard->repeat_delay_ms = delay_ms;
}

static const struct wl_keyboard_listener keyboard_listener = {
	.keymap = handle_keymap,
	.enter = handle_enter,
	.leave = handle_leave,
	.key = handle_key,
	.modifiers = handle_modifiers,
	.repeat_info = handle_repeat_info,
};

bool keyboard_init(struct keyboard *keyboard, struct wl_event_loop *loop,
		   const struct keyboard_listener *listener, void *data)
{
	*keyboard = (struct keyboard){
		.context = xkb_context_new(XKB_CONTEXT_NO_DEFAULT_INCLUDES),
		.repeat_timer = wl_event_loop_add_timer(loop, handle_repeat, keyboard),
		.listener = listener,
		.data = data,
	};
	if (!keyboard->context || !keyboard->repeat_timer)
		return false;
	/* This locale's table serves every language; the terminal's own is not known here. */
	struct xkb_compose_table *table =
		xkb_compose_table_new_from_locale(keyboard->context, "en_US.UTF-8", 0);
	keyboard->compose = table ? xkb_compose_state_new(table, 0) : NULL;
	xkb_compose_table_unref(table);
	return true;
}

void keyboard_listen(struct keyboard *keyboard, struct wl_keyboard *wl_keyboard)
{
	hold(keyboard, 0, 0);
	wl_keyboard_add_listener(wl_keyboard, &keyboard_listener, keyboard);
}
