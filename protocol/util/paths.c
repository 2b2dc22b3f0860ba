#include "protocol/util/paths.h"

#include "protocol/util/lines.h"
#include <errno.h>
#include <pwd.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static bool join(struct mws_path *path, const char *first, const char *second, const char *third,
		 struct mws_error *error)
{
	size_t length = snprintf(path->text, sizeof(path->text), "%s%s%s", first, second, third);
	return length < sizeof(path->text) ||
		mws_fail(error, "the path %.100s... is too long", path->text);
}

static bool join_home(struct mws_path *path, const char *folder, const char *name,
		      struct mws_error *error)
{
	const char *home = getenv("HOME");
	if (home && *home)
		return join(path, home, folder, name, error);
	struct passwd entry, *found = NULL;
	char strings[4096];
	getpwuid_r(getuid(), &entry, strings, sizeof(strings), &found);
	return found ? join(path, found->pw_dir, folder, name, error)
		     : mws_fail(error, "user %u has no home folder; set HOME", getuid());
}

bool mws_path_in_home(struct mws_path *path, const char *name, struct mws_error *error)
{
	return name[0] == '/' ? join(path, "", "", name, error) : join_home(path, "/", name, error);
}

bool mws_path_in_config(struct mws_path *path, const char *name, struct mws_error *error)
{
	const char *base = getenv("XDG_CONFIG_HOME");
	return base && *base ? join(path, base, "/mws/", name, error)
			     : join_home(path, "/.config/mws/", name, error);
}

bool mws_path_in_state(struct mws_path *path, const char *name, struct mws_error *error)
{
	const char *base = getenv("XDG_STATE_HOME");
	return base && *base == '/' ? join(path, base, "/mws/", name, error)
				    : join_home(path, "/.local/state/mws/", name, error);
}

bool mws_path_expand(struct mws_path *path, const char *name, struct mws_error *error)
{
	return strncmp(name, "~/", 2) == 0 ? join_home(path, "", name + 1, error)
					   : join(path, "", "", name, error);
}

bool mws_path_make_parents(const char *file, struct mws_error *error)
{
	struct mws_path path;
	if (!join(&path, "", "", file, error))
		return false;
	for (char *slash = path.text; *slash && (slash = strchr(slash + 1, '/'));) {
		*slash = '\0';
		if (access(path.text, F_OK) < 0 && mkdir(path.text, 0700) < 0 && errno != EEXIST)
			return mws_fail(error, "cannot make the folder %s: %s", path.text,
					strerror(errno));
		*slash = '/';
	}
	return true;
}

struct mws_path mws_path_format(const char *format, ...)
{
	struct mws_path path;
	va_list args;
	va_start(args, format);
	vsnprintf(path.text, sizeof(path.text), format, args);
	va_end(args);
	return path;
}

static bool has_content(const char *path, const char *text)
{
	struct mws_error error;
	size_t size;
	char *found = mws_file_read(path, &size, &error);
	bool same = found && strcmp(found, text) == 0;
	free(found);
	return same;
}

bool mws_file_put(const char *path, const char *text, struct mws_error *error)
{
	if (has_content(path, text))
		return true;
	if (!mws_path_make_parents(path, error))
		return false;
	struct mws_path draft = mws_path_format("%s.%d~", path, getpid());
	FILE *file = fopen(draft.text, "we");
	bool written = file && fputs(text, file) >= 0;
	if (file && fclose(file) == 0 && written && rename(draft.text, path) == 0)
		return true;
	mws_fail(error, "cannot write %s: %s", path, strerror(errno));
	unlink(draft.text);
	return false;
}
