#include "compositor/greeter/offers.h"

#include "protocol/util/lines.h"
#include <stdlib.h>
#include <string.h>

#define GROUP G_KEY_FILE_DESKTOP_GROUP
#define PLAIN_CHARACTERS G_CSET_a_2_z G_CSET_A_2_Z G_CSET_DIGITS "+,-./:=@_"

enum {
	MAX_DEPTH = 4,
};

struct search {
	enum choice_kind kind;
	GHashTable *seen; /* desktop file ids */
	GPtrArray *offers;
};

static void append_word(GString *command, const char *word)
{
	bool plain = *word && !word[strspn(word, PLAIN_CHARACTERS)];
	g_autofree char *quoted = g_shell_quote(word);
	g_string_append_printf(command, "%s%s", command->len ? " " : "", plain ? word : quoted);
}

/* There are no files to open, so every field code stands for nothing. */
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
	g_auto(GStrv) names = g_key_file_get_string_list(file, GROUP, "DesktopNames", NULL, NULL);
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

/* A line for the user's shell, or null. */
static char *make_command(GKeyFile *file)
{
	g_autofree char *exec = g_key_file_get_string(file, GROUP, "Exec", NULL);
	g_autofree char *folder = g_key_file_get_string(file, GROUP, "Path", NULL);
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
		bool was_empty = !**word;
		drop_field_codes(*word);
		if (**word || was_empty)
			append_word(command, *word);
	}
	return g_string_free(command, !**words || command->len > MWS_GREETER_MAX_COMMAND);
}

/* Some entries are for one desktop, or need a text terminal; a session of ours is neither. */
static bool is_offered(GKeyFile *file)
{
	g_autofree char *type = g_key_file_get_string(file, GROUP, "Type", NULL);
	g_autofree char *needed = g_key_file_get_string(file, GROUP, "TryExec", NULL);
	return (!type || strcmp(g_strstrip(type), "Application") == 0) &&
		!g_key_file_get_boolean(file, GROUP, "Hidden", NULL) &&
		!g_key_file_get_boolean(file, GROUP, "NoDisplay", NULL) &&
		!g_key_file_get_boolean(file, GROUP, "Terminal", NULL) &&
		!g_key_file_has_key(file, GROUP, "OnlyShowIn", NULL) &&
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
	if (!g_key_file_load_from_data(file, text + start, size - start, 0, &failure))
		mws_log(MWS_LOG_INFO, "%s: %s", path, failure->message);
	free(text);
	return !failure;
}

static void read_file(struct search *search, const char *path)
{
	g_autoptr(GKeyFile) file = g_key_file_new();
	if (!load(file, path) || !is_offered(file))
		return;
	g_autofree char *name = g_key_file_get_locale_string(file, GROUP, "Name", NULL, NULL);
	g_autofree char *detail = g_key_file_get_locale_string(file, GROUP, "Comment", NULL, NULL);
	if (!detail)
		detail = g_key_file_get_locale_string(file, GROUP, "GenericName", NULL, NULL);
	g_autofree char *command = make_command(file);
	if (name && *name && command)
		g_ptr_array_add(search->offers, choice_create(search->kind, name, detail, command));
	else
		mws_log(MWS_LOG_INFO, "%s: Name or Exec is missing or malformed", path);
}

/* The id of kde/edit.desktop is kde-edit.desktop. */
static void read_folder(struct search *search, const char *folder, const char *id_prefix, int depth)
{
	g_autoptr(GDir) dir = g_dir_open(folder, 0, NULL);
	const char *name;
	while (dir && search->offers->len < OFFERS_MAX && (name = g_dir_read_name(dir))) {
		g_autofree char *path = g_build_filename(folder, name, NULL);
		g_autofree char *id = g_strconcat(id_prefix, "-", name, NULL);
		if (!g_str_has_suffix(name, ".desktop")) {
			if (depth < MAX_DEPTH)
				read_folder(search, path, id, depth + 1);
		} else if (g_hash_table_add(search->seen, g_strdup(id)) &&
			   g_file_test(path, G_FILE_TEST_IS_REGULAR)) {
			read_file(search, path);
		}
	}
}

GPtrArray *offers_read(const char *const *folders)
{
	static const char *const subfolders[] = {
		[CHOICE_DESKTOP] = "wayland-sessions", [CHOICE_PROGRAM] = "applications"
	};
	g_autoptr(GHashTable) seen = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
	struct search search = { .seen = seen,
				 .offers = g_ptr_array_new_with_free_func(choice_destroy) };
	for (search.kind = CHOICE_DESKTOP; search.kind <= CHOICE_PROGRAM; search.kind++) {
		const char *subfolder = subfolders[search.kind];
		for (const char *const *folder = folders; *folder; folder++) {
			g_autofree char *path = g_build_filename(*folder, subfolder, NULL);
			read_folder(&search, path, subfolder, 0);
		}
	}
	if (search.offers->len == OFFERS_MAX)
		mws_log(MWS_LOG_INFO, "only the first %d desktop files are offered", OFFERS_MAX);
	return search.offers;
}
