#include "protocol/transfer/files/folders.h"

#include "protocol/util/lines.h"
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <fts.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
	KEEP_PASTES_S = 7 * 24 * 3600,
	MAX_NUMBER = 10000,
};

static bool is_home(const char *folder)
{
	struct mws_path home;
	struct mws_error error;
	struct stat a, b;
	return mws_path_in_home(&home, ".", &error) && stat(home.text, &a) == 0 &&
		stat(folder, &b) == 0 && a.st_dev == b.st_dev && a.st_ino == b.st_ino;
}

static bool read_user_dirs(struct mws_path *folder)
{
	static const char key[] = "XDG_DOWNLOAD_DIR=", home[] = "$HOME/";
	const char *base = getenv("XDG_CONFIG_HOME");
	struct mws_path file =
		mws_path_format("%s/user-dirs.dirs", base && *base ? base : ".config");
	struct mws_path path;
	struct mws_lines lines;
	struct mws_error error;
	if (!mws_path_in_home(&path, file.text, &error) ||
	    !mws_lines_open(&lines, path.text, false, &error))
		return false;
	bool found = false;
	for (char *line; (line = mws_lines_next(&lines));) {
		if (strncmp(line, key, strlen(key)) != 0)
			continue;
		line += strlen(key);
		const char *value = mws_next_word(&line);
		bool in_home = value && strncmp(value, home, strlen(home)) == 0;
		found = value && (in_home || *value == '/') &&
			mws_path_in_home(folder, value + (in_home ? strlen(home) : 0), &error);
	}
	mws_lines_close(&lines);
	/* That is how the file says that there is no such folder. */
	return found && !is_home(folder->text);
}

bool folder_find_downloads(struct mws_path *folder, const char *chosen, struct mws_error *error)
{
	if (chosen)
		return mws_path_expand(folder, chosen, error);
	return read_user_dirs(folder) || mws_path_in_home(folder, "Downloads", error);
}

static bool find_pastes(struct mws_path *folder, struct mws_error *error)
{
	const char *base = getenv("XDG_CACHE_HOME");
	struct mws_path path =
		mws_path_format("%s/mws/files", base && *base == '/' ? base : ".cache");
	return mws_path_in_home(folder, path.text, error);
}

bool folder_name_for_paste(struct mws_path *folder, struct mws_error *error)
{
	struct mws_path pastes;
	if (!find_pastes(&pastes, error))
		return false;
	*folder = mws_path_format("%s/%08x%08x", pastes.text, arc4random(), arc4random());
	return true;
}

static FTS *open_tree(const char *path)
{
	return fts_open((char *[]){ (char *)path, NULL }, FTS_PHYSICAL | FTS_XDEV, NULL);
}

static bool has_changed_since(const char *path, time_t since)
{
	FTS *tree = open_tree(path);
	bool changed = !tree;
	for (const FTSENT *entry; !changed && (entry = fts_read(tree));)
		changed = entry->fts_info == FTS_NS || entry->fts_statp->st_ctime >= since;
	if (tree)
		fts_close(tree);
	return changed;
}

static int is_entry(const struct dirent *entry)
{
	return strcmp(entry->d_name, ".") != 0 && strcmp(entry->d_name, "..") != 0;
}

void folder_sweep_pastes(time_t now)
{
	struct mws_path pastes;
	struct mws_error error;
	DIR *folder = find_pastes(&pastes, &error) ? opendir(pastes.text) : NULL;
	for (const struct dirent *entry; folder && (entry = readdir(folder));) {
		struct mws_path path = mws_path_format("%s/%s", pastes.text, entry->d_name);
		if (is_entry(entry) && !has_changed_since(path.text, now - KEEP_PASTES_S))
			stage_remove(path.text);
	}
	if (folder)
		closedir(folder);
}

bool stage_create(struct mws_path *stage, const char *parent, struct mws_error *error)
{
	*stage = mws_path_format("%s/.mws-part-XXXXXX", parent);
	return mws_path_make_parents(stage->text, error) &&
		(mkdtemp(stage->text) ||
		 mws_fail(error, "cannot write in %s: %s", parent, strerror(errno)));
}

void stage_remove(const char *stage)
{
	FTS *tree = open_tree(stage);
	for (const FTSENT *entry; tree && (entry = fts_read(tree));)
		if (entry->fts_info != FTS_D)
			remove(entry->fts_accpath);
	if (tree)
		fts_close(tree);
}

/* NFS has no RENAME_NOREPLACE; there the name is claimed first, by a thing of the same kind. */
static bool rename_to_new(const char *from, const char *to)
{
	struct stat status;
	if (renameat2(AT_FDCWD, from, AT_FDCWD, to, RENAME_NOREPLACE) == 0)
		return true;
	if (errno != EINVAL || lstat(from, &status) < 0 ||
	    (S_ISDIR(status.st_mode) ? mkdir(to, S_IRWXU) : mknod(to, S_IFREG, 0)) < 0)
		return false;
	if (rename(from, to) == 0)
		return true;
	int cause = errno;
	remove(to);
	errno = cause;
	return false;
}

static bool publish(const char *stage, const char *folder, struct name *name,
		    struct mws_error *error)
{
	struct mws_path from = mws_path_format("%s/%s", stage, name->text);
	struct name wanted = *name;
	/* A new dot file in the home folder could be run at the next login. */
	if (wanted.text[0] == '.' && is_home(folder))
		wanted.text[0] = '_';
	for (unsigned number = 1; number <= MAX_NUMBER; number++) {
		*name = name_number(wanted.text, number);
		if (rename_to_new(from.text, mws_path_format("%s/%s", folder, name->text).text))
			return true;
		if (errno != EEXIST)
			break;
	}
	return mws_fail(error, "cannot save \"%s\": %s", wanted.text, strerror(errno));
}

bool stage_publish(const char *stage, const char *folder, struct name *first,
		   struct mws_error *error)
{
	if (!publish(stage, folder, first, error))
		return false;
	struct dirent **entries = NULL;
	int count = scandir(stage, &entries, is_entry, alphasort);
	bool good = count >= 0 || mws_fail(error, "cannot save the files: %s", strerror(errno));
	for (int i = 0; i < count; i++) {
		struct name name = name_number(entries[i]->d_name, 1);
		good = good && publish(stage, folder, &name, error);
		free(entries[i]);
	}
	free(entries);
	return good;
}
