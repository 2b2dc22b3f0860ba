#include "protocol/transfer/files/walk.h"

#include "protocol/util/clock.h"
#include <assert.h>
#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>
#include <xxhash.h>

/* A program may be standing still meanwhile, so past these steps the clock decides. */
#define STAMP_SURE_STEPS 512
#define STAMP_US (250 * MWS_MS)

static int get_folder(const struct walk *walk)
{
	int fd = walk->depth ? dirfd(walk->folders[walk->depth - 1]) : AT_FDCWD;
	assert(fd >= 0 || fd == AT_FDCWD);
	return fd;
}

static int open_entry(const struct walk *walk, int flags)
{
	return openat(get_folder(walk), walk->path,
		      flags | O_RDONLY | O_CLOEXEC | O_NOCTTY | O_NONBLOCK |
			      (walk->depth ? O_NOFOLLOW : 0));
}

static enum walk_step fail(const struct walk *walk, const char *why, struct mws_error *error)
{
	if (walk->depth)
		mws_fail(error, "cannot read \"%s\" in \"%s\": %s", walk->name,
			 walk->items->list[walk->next_item - 1].name, why);
	else
		mws_fail(error, "cannot read \"%s\": %s", walk->name, why);
	return WALK_FAILED;
}

static enum walk_step enter(struct walk *walk, struct mws_error *error)
{
	if (walk->depth == MWS_MAX_PARCEL_DEPTH)
		return fail(walk, "its folders are too deep", error);
	int fd = open_entry(walk, O_DIRECTORY);
	DIR *folder = fd < 0 ? NULL : fdopendir(fd);
	if (folder) {
		walk->folders[walk->depth++] = folder;
		return WALK_FOLDER;
	}
	fail(walk, strerror(errno), error);
	if (fd >= 0)
		close(fd);
	return WALK_FAILED;
}

static const struct dirent *read_entry(DIR *folder)
{
	const struct dirent *entry;
	do {
		errno = 0;
		entry = readdir(folder);
	} while (entry && (strcmp(entry->d_name, ".") == 0 || strcmp(entry->d_name, "..") == 0));
	return entry;
}

enum walk_step walk_next(struct walk *walk, struct mws_error *error)
{
	if (walk->depth) {
		const struct dirent *entry = read_entry(walk->folders[walk->depth - 1]);
		walk->name = walk->path = entry ? entry->d_name : ".";
		if (!entry && errno)
			return fail(walk, strerror(errno), error);
		if (!entry) {
			closedir(walk->folders[--walk->depth]);
			return WALK_LEAVE;
		}
	} else if (walk->next_item < walk->items->count) {
		const struct item *item = &walk->items->list[walk->next_item++];
		walk->name = item->name;
		walk->path = item->path;
	} else {
		return WALK_END;
	}
	if (fstatat(get_folder(walk), walk->path, &walk->status,
		    walk->depth ? AT_SYMLINK_NOFOLLOW : 0) < 0)
		return fail(walk, strerror(errno), error);
	if (S_ISDIR(walk->status.st_mode))
		return enter(walk, error);
	if (S_ISREG(walk->status.st_mode))
		return WALK_FILE;
	return walk->depth ? WALK_OTHER : fail(walk, "it is neither a file nor a folder", error);
}

int walk_open(struct walk *walk, struct mws_error *error)
{
	int fd = open_entry(walk, 0);
	if (fd >= 0 && fstat(fd, &walk->status) == 0 && S_ISREG(walk->status.st_mode))
		return fd;
	fail(walk, fd < 0 ? strerror(errno) : "it is no longer a file", error);
	if (fd >= 0)
		close(fd);
	return -1;
}

void walk_finish(struct walk *walk)
{
	while (walk->depth)
		closedir(walk->folders[--walk->depth]);
}

static uint64_t mix(uint64_t hash, const char *name, const struct stat *status)
{
	int64_t facts[] = { status->st_size, status->st_ctim.tv_sec, status->st_ctim.tv_nsec };
	return XXH3_64bits_withSeed(facts, sizeof(facts),
				    XXH3_64bits_withSeed(name, strlen(name), hash));
}

struct stamp walk_stamp(const struct items *items)
{
	struct stamp stamp = { .inside = 1 };
	bool has_folder = false;
	for (uint32_t i = 0; i < items->count; i++) {
		struct stat status = { 0 };
		has_folder |= stat(items->list[i].path, &status) == 0 && S_ISDIR(status.st_mode);
		stamp.items = mix(stamp.items, items->list[i].path, &status);
	}
	struct walk walk = { .items = items };
	struct mws_error error;
	int64_t deadline_us = mws_now_us() + STAMP_US;
	for (size_t steps = 0; has_folder && stamp.inside; steps++) {
		enum walk_step step = walk_next(&walk, &error);
		if (step == WALK_END)
			break;
		bool is_late = steps >= STAMP_SURE_STEPS && mws_now_us() > deadline_us;
		stamp.inside = step == WALK_FAILED || is_late
			? 0
			: mix(stamp.inside, walk.name, &walk.status);
	}
	walk_finish(&walk);
	return stamp;
}
