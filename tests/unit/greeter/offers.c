#include "compositor/greeter/offers.h"

#include "tests/unit/scratch.h"

#define HEAD "[Desktop Entry]\nType=Application\n"

/* Each as "name: command", in the order of the list. */
static void expect_offers(const char *wanted)
{
	struct choices choices;
	choices_init(&choices, offers_read((const char *[]){ "local", "missing", "share", NULL }));
	choices_replace_sessions(&choices);
	g_autoptr(GString) found = g_string_new("");
	const struct choice *choice;
	for (int i = 0; (choice = choices_get(&choices, i)); i++)
		g_string_append_printf(found, "%s: %s\n", choice->name, choice->command);
	assert_string_equal(found->str, wanted);
	choices_finish(&choices);
}

static void desktops_come_first_and_learn_their_name(void **state)
{
	scratch_write("share/applications/b.desktop", HEAD "Name=Zed\nExec=zed\n");
	scratch_write("share/applications/kde/a.desktop", HEAD "Name=ark\nExec=ark\n");
	scratch_write("share/wayland-sessions/b.desktop",
		      "[Desktop Entry]\nName=Sway\nExec=sway\nDesktopNames=sway;wlroots\n");
	expect_offers("Sway: env XDG_CURRENT_DESKTOP=sway:wlroots sway\nark: ark\nZed: zed\n");
}

static void an_earlier_folder_replaces_or_hides(void **state)
{
	scratch_write("share/applications/a.desktop", HEAD "Name=Old\nExec=old\n");
	scratch_write("local/applications/a.desktop", HEAD "Name=New\nExec=new\n");
	scratch_write("share/applications/kde/b.desktop", HEAD "Name=B\nExec=b\n");
	scratch_write("local/applications/kde-b.desktop", HEAD "Hidden=true\n");
	expect_offers("New: new\n");
}

static void what_cannot_run_here_is_left_out(void **state)
{
	static const char *const lines[] = {
		"NoDisplay=true", "Terminal=true", "OnlyShowIn=KDE;", "TryExec=no-such-program",
		"Type=Link",      "Exec=",         "Exec=\"open",     "Exec=%U",
		"Name=",          "not a key",
	};
	for (size_t i = 0; i < MWS_LENGTH(lines); i++) {
		g_autofree char *path = g_strdup_printf("share/applications/%zu.desktop", i);
		g_autofree char *text = g_strconcat(HEAD "Name=A\nExec=a\n", lines[i], "\n", NULL);
		scratch_write(path, text);
	}
	scratch_run("cd share/applications && mkfifo pipe.desktop && ln -s . loop");
	scratch_write("local/wayland-sessions/a.desktop", HEAD "Name=A\nExec=a\nTryExec=sh\n");
	expect_offers("A: a\n");
}

static void words_stay_words_in_the_shell(void **state)
{
	scratch_write("share/applications/a.desktop",
		      HEAD
		      "Name=A\nPath=/my files\nExec=\"/opt/my app\" %U --at=5%% $HOME; \"\"\n");
	expect_offers("A: cd '/my files' && '/opt/my app' '--at=5%' '$HOME;' ''\n");
}

static void files_work_as_editors_save_them(void **state)
{
	scratch_write("share/applications/a.desktop",
		      "\xef\xbb\xbf[Desktop Entry]\r\n\r\n# Ours\r\nName = A\r\nExec = a -b");
	expect_offers("A: a -b\n");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		scratch_test(desktops_come_first_and_learn_their_name),
		scratch_test(an_earlier_folder_replaces_or_hides),
		scratch_test(what_cannot_run_here_is_left_out),
		scratch_test(words_stay_words_in_the_shell),
		scratch_test(files_work_as_editors_save_them),
	};
	return cmocka_run_group_tests(tests, NULL, NULL);
}
