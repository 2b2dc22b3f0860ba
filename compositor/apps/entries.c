#include "compositor/apps/entries.h"

#include "protocol/util/lines.h"
#include "protocol/wire/internal.h"
#include <stdlib.h>
#include <string.h>

#define SUFFIX ".desktop"
#define PLAIN_CHARACTERS G_CSET_a_2_z G_CSET_A_2_Z G_CSET_DIGITS "+,-./:=@_"

enum {
	MAX_DEPTH = 4,
};

struct walk {
	entries_visitor *visit;
	void *data;
	GHashTable *seen; /* ids */
	bool stopped;
};

static void append_word(GString *command, const char *word)
{
	bool plain = *word && !word[strspn(word, PLAIN_CHARACTERS)];
	g_autofree char *quoted = g_shell_quote(word);
	g_string_append_printf(command, "%s%s", command->len ? " " : "", plain ? word : quoted);
}

/* There are no files to open, so the field codes stand for nothing. */
static void drop_field_codes(char *word)
{
	char *out = word;
	for (; *word; word++) {
		bool is_code = word[0] == '%' && word[1];
		word += is_code;
		if (!is_code || *word == '%')
			*out++ = *word;
	}
	*out = '\0';
}

/* Programs inside a desktop learn from this variable which one it is. */
static void append_desktop_names(GString *command, GKeyFile *file)
{
	g_auto(GStrv) names =
		g_key_file_get_string_list(file, ENTRIES_GROUP, "DesktopNames", NULL, NULL);
	if (!names || !*names)
		return;
	g_autofree char *joined = g_strjoinv(":", names);
	g_autofree char *setting = g_strconcat("XDG_CURRENT_DESKTOP=", joined, NULL);
	append_word(command, "env");
	append_word(command, setting);
}

static bool is_installed(const char *program)
{
	g_autofree char *path = g_find_program_in_path(program);
	return path;
}

char *entries_make_command(GKeyFile *file)
{
	g_autofree char *exec = g_key_file_get_string(file, ENTRIES_GROUP, "Exec", NULL);
	g_autofree char *folder = g_key_file_get_string(file, ENTRIES_GROUP, "Path", NULL);
	g_autofree char *name =
		g_key_file_get_locale_string(file, ENTRIES_GROUP, "Name", NULL, NULL);
	g_auto(GStrv) words = NULL;
	if (!exec || !g_shell_parse_argv(exec, NULL, &words, NULL))
		return NULL;
	GString *command = g_string_new("");
	if (folder && *folder) {
		append_word(command, "cd");
		append_word(command, folder);
		g_string_append(command, " &&");
	}
	append_desktop_names(command, file);
	for (char **word = words; *word; word++) {
		/* Left out, it would part an option such as -qwindowtitle from its value. */
		if (name && strcmp(*word, "%c") == 0) {
			append_word(command, name);
			continue;
		}
		bool was_empty = !**word;
		drop_field_codes(*word);
		if (**word || was_empty)
			append_word(command, *word);
	}
	return g_string_free(command, !**words || command->len > MWS_GREETER_MAX_COMMAND);
}

/*
 * Some entries are for one desktop, or need a text terminal; a session of ours is neither. The
 * console is not offered inside itself.
 */
static bool is_offered(GKeyFile *file)
{
	g_autofree char *type = g_key_file_get_string(file, ENTRIES_GROUP, "Type", NULL);
	g_autofree char *needed = g_key_file_get_string(file, ENTRIES_GROUP, "TryExec", NULL);
	return (!type || strcmp(g_strstrip(type), "Application") == 0) &&
		!g_key_file_get_boolean(file, ENTRIES_GROUP, "Hidden", NULL) &&
		!g_key_file_get_boolean(file, ENTRIES_GROUP, "NoDisplay", NULL) &&
		!g_key_file_get_boolean(file, ENTRIES_GROUP, "Terminal", NULL) &&
		!g_key_file_get_boolean(file, ENTRIES_GROUP, "X-Mercurius-Console", NULL) &&
		!g_key_file_has_key(file, ENTRIES_GROUP, "OnlyShowIn", NULL) &&
		(!needed || is_installed(g_strstrip(needed)));
}

static bool load(GKeyFile *file, const char *path)
{
	static const char byte_order_mark[] = "\xef\xbb\xbf";
	struct mws_error error;
	size_t size;
	char *text = mws_file_read(path, &size, &error);
	if (!text) {
		mws_log(MWS_LOG_INFO, "%s", error.text);
		return false;
	}
	size_t start = g_str_has_prefix(text, byte_order_mark) ? strlen(byte_order_mark) : 0;
	g_autoptr(GError) failure = NULL;
	if (!g_key_file_load_from_data(file, text + start, size - start,
				       G_KEY_FILE_KEEP_TRANSLATIONS, &failure))
		mws_log(MWS_LOG_INFO, "%s: %s", path, failure->message);
	free(text);
	return !failure;
}

GKeyFile *entries_load(const char *path)
{
	g_autoptr(GKeyFile) file = g_key_file_new();
	return load(file, path) && is_offered(file) ? g_steal_pointer(&file) : NULL;
}

char *entries_get_detail(GKeyFile *file, const char *language)
{
	char *detail = g_key_file_get_locale_string(file, ENTRIES_GROUP, "Comment", language, NULL);
	return detail
		? detail
		: g_key_file_get_locale_string(file, ENTRIES_GROUP, "GenericName", language, NULL);
}

/* The id of kde/edit.desktop is kde-edit. */
static void walk_folder(struct walk *walk, const char *folder, const char *id_prefix, int depth)
{
	g_autoptr(GDir) dir = g_dir_open(folder, 0, NULL);
	const char *name;
	while (dir && !walk->stopped && (name = g_dir_read_name(dir))) {
		g_autofree char *path = g_build_filename(folder, name, NULL);
		bool is_entry = g_str_has_suffix(name, SUFFIX);
		g_autofree char *id = g_strconcat(id_prefix, name, is_entry ? "" : "-", NULL);
		if (!is_entry) {
			if (depth < MAX_DEPTH)
				walk_folder(walk, path, id, depth + 1);
			continue;
		}
		id[strlen(id) - strlen(SUFFIX)] = '\0';
		if (g_hash_table_add(walk->seen, g_strdup(id)) &&
		    g_file_test(path, G_FILE_TEST_IS_REGULAR))
			walk->stopped = !walk->visit(walk->data, id, path);
	}
}

void entries_walk(const char *const *folders, const char *subfolder, entries_visitor *visit,
		  void *data)
{
	g_autoptr(GHashTable) seen = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
	struct walk walk = { .visit = visit, .data = data, .seen = seen };
	for (; *folders; folders++) {
		g_autofree char *path = g_build_filename(*folders, subfolder, NULL);
		walk_folder(&walk, path, "", 0);
	}
}
