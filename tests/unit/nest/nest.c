#include "compositor/nest/command.h"
#include "compositor/nest/keymap.h"
#include "tests/unit/scratch.h"
#include "tests/unit/test.h"
#include <linux/input-event-codes.h>
#include <xkbcommon/xkbcommon.h>

#define XKB(code) ((code) + 8)

static void check_command(const char *line, enum desktop_kind kind, const char *wanted)
{
	char *rewritten = NULL;
	assert_int_equal(command_find_desktop(line, &rewritten), kind);
	if (wanted)
		assert_string_equal(rewritten, wanted);
	free(rewritten);
}

static void test_desktops_are_told_from_other_commands(void **state)
{
	check_command("sway -c 'my config'", DESKTOP_SWAY, "sway -c 'my config'");
	check_command("A='b c' exec dbus-run-session -- sway", DESKTOP_SWAY, "A='b c' exec sway");
	check_command("env XDG_CURRENT_DESKTOP=KDE /usr/libexec/plasma-dbus-run-session-if-needed "
		      "/usr/bin/startplasma-wayland",
		      DESKTOP_PLASMA, "env XDG_CURRENT_DESKTOP=KDE /usr/bin/startplasma-wayland");
	check_command("env 'A=b c' /usr/bin/gnome-session --session=gnome", DESKTOP_GNOME,
		      "env 'A=b c' gnome-shell --headless --wayland");
	static const char *const others[] = { "",
					      "env",
					      "kate sway",
					      "swaymsg exit",
					      "sway/run",
					      "A='b sway",
					      "gnome-shell --version" };
	for (size_t i = 0; i < MWS_LENGTH(others); i++)
		check_command(others[i], DESKTOP_NONE, NULL);
}

static struct xkb_keymap *compile(const char *folder, const char *layouts)
{
	struct xkb_context *context = xkb_context_new(folder ? XKB_CONTEXT_NO_DEFAULT_INCLUDES : 0);
	if (folder)
		xkb_context_include_path_append(context, folder);
	struct xkb_keymap *keymap = xkb_keymap_new_from_names(
		context,
		&(struct xkb_rule_names){ "evdev", "pc105", layouts, "", "grp:caps_toggle" }, 0);
	xkb_context_unref(context);
	assert_non_null(keymap);
	return keymap;
}

/* Each key gives the same symbol and the same Alt, alone and with Shift or right Alt. */
static void check_same(struct xkb_keymap *terminal, unsigned layout, struct xkb_keymap *desktop)
{
	static const int held[] = { KEY_RESERVED, KEY_LEFTSHIFT, KEY_RIGHTALT };
	for (size_t i = 0; i < MWS_LENGTH(held); i++) {
		struct xkb_state *wanted = xkb_state_new(terminal), *found = xkb_state_new(desktop);
		xkb_state_update_mask(wanted, 0, 0, 0, 0, 0, layout);
		xkb_state_update_key(wanted, XKB(held[i]), XKB_KEY_DOWN);
		xkb_state_update_key(found, XKB(held[i]), XKB_KEY_DOWN);
		assert_int_equal(xkb_state_serialize_mods(found, XKB_STATE_MODS_EFFECTIVE),
				 xkb_state_serialize_mods(wanted, XKB_STATE_MODS_EFFECTIVE));
		for (int key = KEY_ESC; key <= KEY_COMPOSE; key++)
			assert_int_equal(xkb_state_key_get_one_sym(found, XKB(key)),
					 xkb_state_key_get_one_sym(wanted, XKB(key)));
		xkb_state_unref(wanted);
		xkb_state_unref(found);
	}
}

static void check_layout_stays(struct xkb_keymap *desktop)
{
	struct xkb_state *state = xkb_state_new(desktop);
	xkb_state_update_key(state, XKB(KEY_CAPSLOCK), XKB_KEY_DOWN);
	assert_int_equal(xkb_state_serialize_layout(state, XKB_STATE_LAYOUT_EFFECTIVE), 0);
	xkb_state_unref(state);
}

static void test_any_layout_comes_out_as_the_terminals_active_one(void **state)
{
	static const char *const lists[] = { "de", "us,fr", "de,us", "us,ru,de" };
	for (size_t i = 0; i < MWS_LENGTH(lists); i++) {
		struct xkb_keymap *terminal = compile(NULL, lists[i]);
		char *text = xkb_keymap_get_as_string(terminal, XKB_KEYMAP_FORMAT_TEXT_V1);
		for (unsigned layout = 0; layout < xkb_keymap_num_layouts(terminal); layout++) {
			struct mws_error error;
			assert_true(keymap_write(".", text, layout, &error));
			struct xkb_keymap *desktop = compile(".", "gb");
			check_same(terminal, layout, desktop);
			check_layout_stays(desktop);
			xkb_keymap_unref(desktop);
		}
		free(text);
		xkb_keymap_unref(terminal);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_desktops_are_told_from_other_commands),
		cmocka_unit_test(test_any_layout_comes_out_as_the_terminals_active_one),
	};
	return cmocka_run_group_tests(tests, scratch_enter, scratch_leave);
}
