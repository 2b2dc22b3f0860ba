#include "compositor/apps/programs.h"

#include "protocol/wire/app_id.h"

struct visit {
	entries_visitor *visit;
	void *data;
};

GStrv programs_get_folders(void)
{
	g_autoptr(GStrvBuilder) folders = g_strv_builder_new();
	g_strv_builder_add(folders, g_get_user_data_dir());
	g_strv_builder_addv(folders, (const char **)g_get_system_data_dirs());
	/* These are added to the variable by /etc/profile, which no shell of a session has read. */
	g_autofree char *flatpak =
		g_build_filename(g_get_user_data_dir(), "flatpak/exports/share", NULL);
	if (!g_getenv("XDG_DATA_DIRS"))
		g_strv_builder_add_many(folders, flatpak, "/var/lib/flatpak/exports/share",
					"/var/lib/snapd/desktop", NULL);
	return g_strv_builder_end(folders);
}

static bool visit_entry(void *data, const char *file_id, const char *path)
{
	const struct visit *visit = data;
	struct mws_app_id id;
	return !mws_app_id_encode(&id, file_id) || visit->visit(visit->data, id.text, path);
}

void programs_walk(entries_visitor *visit, void *data)
{
	g_auto(GStrv) folders = programs_get_folders();
	entries_walk((const char *const *)folders, "applications", visit_entry,
		     &(struct visit){ visit, data });
}

static bool is_runnable(const struct program *program)
{
	g_autofree char *folder = g_key_file_get_string(program->file, ENTRIES_GROUP, "Path", NULL);
	bool is_relative = folder && *folder && strchr(program->executable, '/');
	g_autofree char *name = is_relative ? g_canonicalize_filename(program->executable, folder)
					    : g_strdup(program->executable);
	g_autofree char *found = g_find_program_in_path(name);
	return found;
}

bool program_init(struct program *program, const char *path, struct mws_error *error)
{
	*program = (struct program){ .file = entries_load(path) };
	/* A menu is not passed on: an entry of mwsc's own is for another host's program. */
	if (!program->file ||
	    g_key_file_has_key(program->file, ENTRIES_GROUP, MWS_APP_HOST_KEY, NULL))
		return mws_fail(error, "%s is hidden or malformed", path);
	g_autofree char *exec = g_key_file_get_string(program->file, ENTRIES_GROUP, "Exec", NULL);
	g_auto(GStrv) words = NULL;
	program->command = entries_make_command(program->file);
	if (!program->command || !g_shell_parse_argv(exec, NULL, &words, NULL))
		return mws_fail(error, "in %s, Exec is missing or malformed", path);
	program->executable = g_strdup(*words);
	return is_runnable(program) || mws_fail(error, "%s is not installed", *words);
}

void program_finish(struct program *program)
{
	g_clear_pointer(&program->file, g_key_file_unref);
	g_free(program->command);
	g_free(program->executable);
}
