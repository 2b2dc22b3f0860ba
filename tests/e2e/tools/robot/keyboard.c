#include "desktop-control-client-protocol.h"
#include "tests/e2e/tools/robot/robot.h"
#include <linux/input-event-codes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>
#include <xkbcommon/xkbcommon.h>

enum {
	XKB_OFFSET = 8,
	/* Levels count Shift as 1 and AltGr as 2. */
	LEVEL_SHIFT = 1,
	LEVEL_ALTGR = 2,
	LEVEL_COUNT = 4,
};

struct key {
	uint32_t code, level;
};

static struct zwp_virtual_keyboard_v1 *keyboard;
static struct xkb_state *state;

static void load_keymap(const char *layouts, const char *options)
{
	struct xkb_context *context = xkb_context_new(XKB_CONTEXT_NO_ENVIRONMENT_NAMES);
	struct xkb_rule_names names = { .layout = layouts, .options = options };
	struct xkb_keymap *keymap = xkb_keymap_new_from_names(context, &names, 0);
	if (!keymap)
		tool_die("no keymap for \"%s\"", layouts);
	char *text = xkb_keymap_get_as_string(keymap, XKB_KEYMAP_FORMAT_TEXT_V1);
	ssize_t size = strlen(text) + 1;
	int fd = memfd_create("keymap", MFD_CLOEXEC);
	if (write(fd, text, size) != size)
		tool_die("cannot write the keymap");
	zwp_virtual_keyboard_v1_keymap(keyboard, WL_KEYBOARD_KEYMAP_FORMAT_XKB_V1, fd, size);
	close(fd);
	free(text);
	xkb_state_unref(state);
	state = xkb_state_new(keymap);
	xkb_keymap_unref(keymap);
	xkb_context_unref(context);
}

/* The key that gives this symbol in the present layout, with the fewest modifiers. */
static struct key find_key(const char *name)
{
	xkb_keysym_t wanted = xkb_keysym_from_name(name, XKB_KEYSYM_NO_FLAGS);
	if (wanted > 0x1000000)
		wanted = xkb_utf32_to_keysym(xkb_keysym_to_utf32(wanted));
	struct xkb_keymap *keymap = xkb_state_get_keymap(state);
	for (uint32_t level = 0; level < LEVEL_COUNT; level++) {
		for (uint32_t code = KEY_ESC; code <= KEY_COMPOSE; code++) {
			const xkb_keysym_t *symbols;
			xkb_layout_index_t layout =
				xkb_state_key_get_layout(state, code + XKB_OFFSET);
			if (xkb_keymap_key_get_syms_by_level(keymap, code + XKB_OFFSET, layout,
							     level, &symbols) == 1 &&
			    symbols[0] == wanted)
				return (struct key){ code, level };
		}
	}
	tool_die("no key gives \"%s\"", name);
}

/* The compositor leaves a virtual keyboard's modifiers to it. */
static void send_key(uint32_t code, bool down)
{
	zwp_virtual_keyboard_v1_key(keyboard, robot_now_ms(), code, down);
	if (xkb_state_update_key(state, code + XKB_OFFSET, down ? XKB_KEY_DOWN : XKB_KEY_UP))
		zwp_virtual_keyboard_v1_modifiers(
			keyboard, xkb_state_serialize_mods(state, XKB_STATE_MODS_DEPRESSED),
			xkb_state_serialize_mods(state, XKB_STATE_MODS_LATCHED),
			xkb_state_serialize_mods(state, XKB_STATE_MODS_LOCKED),
			xkb_state_serialize_layout(state, XKB_STATE_LAYOUT_EFFECTIVE));
}

static void send_level(uint32_t level, bool down)
{
	if (level & LEVEL_SHIFT)
		send_key(KEY_LEFTSHIFT, down);
	if (level & LEVEL_ALTGR)
		send_key(KEY_RIGHTALT, down);
}

static void run_keymap(void)
{
	const char *layouts = tool_word();
	load_keymap(layouts, tool_rest());
}

static void run_press(void)
{
	send_key(find_key(tool_word()).code, true);
}

static void run_release(void)
{
	send_key(find_key(tool_word()).code, false);
}

static void run_tap(void)
{
	struct key key = find_key(tool_word());
	send_level(key.level, true);
	send_key(key.code, true);
	send_key(key.code, false);
	send_level(key.level, false);
}

const struct tool_command keyboard_commands[] = {
	{ "keymap LAYOUTS [OPTIONS]", run_keymap },
	{ "press KEYSYM", run_press },
	{ "release KEYSYM", run_release },
	/* Press and release, with Shift or AltGr if the symbol needs them. */
	{ "tap KEYSYM", run_tap },
	{ 0 },
};

void keyboard_init(struct wl_seat *seat)
{
	keyboard = zwp_virtual_keyboard_manager_v1_create_virtual_keyboard(
		tool_bind(&zwp_virtual_keyboard_manager_v1_interface, 1), seat);
	load_keymap("us", "");
}
