#include "client/mwsc/menu/shelf.h"

#include "client/mwsc/menu/entry.h"
#include "protocol/util/lines.h"
#include "protocol/util/utf8.h"
#include <ctype.h>
#include <dirent.h>
#include <errno.h>
#include <png.h>
#include <search.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define PREFIX "mws."
#define SUFFIX ".desktop"
/* Leaves room in a file's name for the longest id, and for a draft's ending. */
#define MAX_PREFIX (NAME_MAX - MWS_MAX_APP_ID - 20)

static bool find_in_data(struct mws_path *path, const char *name, struct mws_error *error)
{
	const char *base = getenv("XDG_DATA_HOME");
	return mws_path_in_home(
		path,
		mws_path_format("%s/%s", base && *base == '/' ? base : ".local/share", name).text,
		error);
}

/* The host's part has no dot, so that no choice of id reaches another host's files. */
bool shelf_init(struct shelf *shelf, const char *host, struct mws_error *error)
{
	*shelf = (struct shelf){ .host = host, .prefix = PREFIX };
	size_t size = strlen(PREFIX);
	for (const char *c = host; *c && size < MAX_PREFIX; c++)
		size += snprintf(shelf->prefix + size, sizeof(shelf->prefix) - size,
				 isalnum((uint8_t)*c) || *c == '-' || *c == '.' ? "%c" : "+%02X",
				 *c == '.' ? '_' : (uint8_t)*c);
	if (size >= MAX_PREFIX)
		return mws_fail(
			error,
			"%.100s... is too long a name for the menu; give it a shorter one with Host and HostName",
			host);
	shelf->prefix[size] = '.';
	return find_in_data(&shelf->entries, "applications", error) &&
		find_in_data(&shelf->icons, "mws/icons", error);
}

struct mws_path shelf_get_name(const struct shelf *shelf, const struct app *app)
{
	return mws_path_format("%s%s", shelf->prefix, app->id.text);
}

struct mws_path shelf_get_entry_file(const struct shelf *shelf, const struct app *app)
{
	return mws_path_format("%s/%s" SUFFIX, shelf->entries.text,
			       shelf_get_name(shelf, app).text);
}

struct mws_path shelf_get_icon_file(const struct shelf *shelf, const struct app *app)
{
	return mws_path_format("%s/%s.png", shelf->icons.text, shelf_get_name(shelf, app).text);
}

/* What an entry of ours says of itself. */
struct label {
	char host[256], name[256], window_class[256];
};

static void take_value(char value[256], char *line, const char *key)
{
	size_t length = strlen(key);
	if (strncmp(line, key, length) != 0 || line[length] != '=')
		return;
	const char *text = entry_unescape(line + length + 1);
	mws_utf8_sanitize(value, 256, text, strlen(text));
}

/* Gives the next entry of ours whose name starts with prefix, and its name less the suffix. */
static const char *read_next(DIR *dir, const char *folder, const char *prefix, struct label *label)
{
	for (struct dirent *file; dir && (file = readdir(dir));) {
		char *suffix = strrchr(file->d_name, '.');
		if (strncmp(file->d_name, prefix, strlen(prefix)) != 0 || !suffix ||
		    strcmp(suffix, SUFFIX) != 0 || suffix < file->d_name + strlen(prefix))
			continue;
		struct mws_path path = mws_path_format("%s/%s", folder, file->d_name);
		struct mws_lines lines;
		struct mws_error ignored;
		if (!mws_lines_open(&lines, path.text, true, &ignored))
			continue;
		*label = (struct label){ 0 };
		for (char *line; (line = mws_lines_next(&lines));) {
			take_value(label->host, line, MWS_APP_HOST_KEY);
			take_value(label->name, line, ENTRY_NAME_KEY);
			take_value(label->window_class, line, ENTRY_CLASS_KEY);
		}
		mws_lines_close(&lines);
		*suffix = '\0';
		if (*label->host)
			return file->d_name;
	}
	return NULL;
}

void shelf_read(const struct shelf *shelf, struct catalogue *catalogue)
{
	DIR *dir = opendir(shelf->entries.text);
	struct label label;
	struct mws_fault ignored;
	for (const char *name; (name = read_next(dir, shelf->entries.text, shelf->prefix, &label));)
		catalogue_handle(
			catalogue,
			&(struct mws_msg){
				.type = MWS_APP_ENTRY,
				.app_entry = { .id = mws_text(name + strlen(shelf->prefix)),
					       .name = mws_text(label.name),
					       .window_class = mws_text(label.window_class) } },
			&ignored);
	if (dir)
		closedir(dir);
}

bool shelf_find_hosts(void (*visit)(void *data, const char *host), void *data,
		      struct mws_error *error)
{
	struct mws_path folder;
	if (!find_in_data(&folder, "applications", error))
		return false;
	DIR *dir = opendir(folder.text);
	struct label label;
	void *seen = NULL;
	while (read_next(dir, folder.text, PREFIX, &label)) {
		int (*compare)(const void *, const void *) =
			(int (*)(const void *, const void *))strcmp;
		char *host = tfind(label.host, &seen, compare) ? NULL : strdup(label.host);
		if (host && tsearch(host, &seen, compare))
			visit(data, host);
		else
			free(host);
	}
	tdestroy(seen, free);
	if (dir)
		closedir(dir);
	return true;
}

/* We make the file from pixels, so that this desktop's image loaders never read a host's. */
static bool write_icon(const char *path, int side, const uint8_t *pixels, struct mws_error *error)
{
	if (!mws_path_make_parents(path, error))
		return false;
	struct mws_path draft = mws_path_format("%s.%d~", path, getpid());
	png_image png = { .version = PNG_IMAGE_VERSION,
			  .width = side,
			  .height = side,
			  .format = PNG_FORMAT_RGBA };
	bool written = png_image_write_to_file(&png, draft.text, false, pixels, 0, NULL);
	if (written && rename(draft.text, path) == 0)
		return true;
	mws_fail(error, "cannot write %s: %s", path, written ? strerror(errno) : png.message);
	unlink(draft.text);
	return false;
}

static bool remove_file(const char *path, struct mws_error *error)
{
	return unlink(path) == 0 || errno == ENOENT ||
		mws_fail(error, "cannot remove %s: %s", path, strerror(errno));
}

bool shelf_add(const struct shelf *shelf, const struct app *app, const char *arguments,
	       struct mws_error *error)
{
	struct mws_path program, name = shelf_get_name(shelf, app);
	struct mws_path icon = shelf_get_icon_file(shelf, app);
	if (!realpath("/proc/self/exe", program.text))
		return mws_fail(error, "cannot tell where mwsc is: %s", strerror(errno));
	uint8_t pixels[APP_ICON_SIZE];
	bool has_icon = app_unpack_icon(app, pixels);
	if (!(has_icon ? write_icon(icon.text, app->icon_side, pixels, error)
		       : remove_file(icon.text, error)))
		return false;
	char *text =
		entry_format(app,
			     &(struct entry_terms){ .host = shelf->host,
						    .program = program.text,
						    .arguments = arguments,
						    .window_class = name.text,
						    .icon_file = has_icon ? icon.text : NULL });
	bool added = text ? mws_file_put(shelf_get_entry_file(shelf, app).text, text, error)
			  : mws_fail(error, "out of memory");
	free(text);
	return added;
}

bool shelf_remove(const struct shelf *shelf, const struct app *app, struct mws_error *error)
{
	return remove_file(shelf_get_entry_file(shelf, app).text, error) &&
		remove_file(shelf_get_icon_file(shelf, app).text, error);
}
