#include "compositor/ipc/roster_folder.h"

#include "protocol/util/paths.h"
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#define COUNTER "last-id"
#define OPEN_FOLDER (O_RDONLY | O_DIRECTORY | O_CLOEXEC | O_NOFOLLOW)

enum roster_kind roster_get_own_kind(void)
{
	return geteuid() == 0 ? ROSTER_SYSTEM : ROSTER_PERSONAL;
}

enum roster_kind roster_get_kind(uint32_t session_id)
{
	return session_id % 2 || getenv(ROSTER_JOB_VARIABLE) ? ROSTER_PERSONAL : ROSTER_SYSTEM;
}

static bool find_base(enum roster_kind kind, struct mws_path *path, struct mws_error *error)
{
	*path = (struct mws_path){ ROSTER_SYSTEM_FOLDER "/" };
	if (kind == ROSTER_SYSTEM)
		return true;
	const char *job = getenv(ROSTER_JOB_VARIABLE);
	if (job) {
		*path = mws_path_format("%s/", job);
		return true;
	}
	/* Several machines may share a home, and each would take the others' sockets for dead. */
	char machine[65] = "", name[96];
	int fd = open("/etc/machine-id", O_RDONLY | O_CLOEXEC);
	if (fd < 0 || read(fd, machine, 12) != 12)
		gethostname(machine, sizeof(machine) - 1);
	if (fd >= 0)
		close(fd);
	snprintf(name, sizeof(name), "sessions-%s/", machine);
	return mws_path_in_state(path, name, error);
}

/* Passes fd through, unless someone else could have put things in its folder. */
static int check_folder(int fd, enum roster_kind kind)
{
	struct stat status;
	if (fd < 0 ||
	    (fstat(fd, &status) == 0 && status.st_uid == (kind == ROSTER_SYSTEM ? 0 : geteuid()) &&
	     !(status.st_mode & (S_IWGRP | S_IWOTH))))
		return fd;
	close(fd);
	errno = EPERM;
	return -1;
}

static int open_base(enum roster_kind kind, const struct mws_path *path)
{
	return check_folder(open(path->text, O_PATH | O_DIRECTORY | O_CLOEXEC), kind);
}

/* Users pass through the system's folders, whatever our umask, but cannot list them. */
static int create_base(struct mws_error *error)
{
	enum roster_kind kind = roster_get_own_kind();
	struct mws_path path;
	if (!find_base(kind, &path, error))
		return -1;
	if (kind == ROSTER_SYSTEM) {
		mode_t mask = umask(0);
		mkdir(ROSTER_SYSTEM_PARENT, 0755);
		mkdir(ROSTER_SYSTEM_FOLDER, 0711);
		umask(mask);
	}
	if (!mws_path_make_parents(path.text, error))
		return -1;
	int fd = open_base(kind, &path);
	if (fd < 0)
		mws_fail(error, "cannot keep sessions in %s: %s", path.text,
			 errno == EPERM ? "it is another user's, or others can write to it"
					: strerror(errno));
	return fd;
}

int roster_open(enum roster_kind kind, uid_t uid)
{
	struct mws_path path;
	struct mws_error error;
	int base = find_base(kind, &path, &error) ? open_base(kind, &path) : -1;
	if (base < 0)
		return -1;
	char name[16];
	snprintf(name, sizeof(name), "%u", uid);
	int fd = check_folder(openat(base, name, OPEN_FOLDER), kind);
	close(base);
	return fd;
}

int roster_create(const struct passwd *account, struct mws_error *error)
{
	int base = create_base(error);
	if (base < 0)
		return -1;
	char name[16];
	snprintf(name, sizeof(name), "%u", account->pw_uid);
	enum roster_kind kind = roster_get_own_kind();
	mkdirat(base, name, 0700);
	int fd = check_folder(openat(base, name, OPEN_FOLDER), kind);
	/* Its user lists it through their group, since an owner could make it writable. */
	if (fd >= 0 && kind == ROSTER_SYSTEM &&
	    (fchown(fd, 0, account->pw_gid) < 0 || fchmod(fd, 0750) < 0)) {
		close(fd);
		fd = -1;
	}
	if (fd < 0)
		mws_fail(error, "cannot make a folder for the sessions of %s: %s", account->pw_name,
			 strerror(errno));
	close(base);
	return fd;
}

/* The count has a fixed width and is rewritten in place, which a full disk allows. */
static uint32_t count_on(int fd)
{
	char text[16] = "";
	if (flock(fd, LOCK_EX) < 0 || read(fd, text, sizeof(text) - 1) < 0)
		return 0;
	uint32_t id = strtoul(text, NULL, 10);
	do
		id++;
	while (!id || roster_get_kind(id) != roster_get_own_kind());
	int length = snprintf(text, sizeof(text), "%010u\n", id);
	return pwrite(fd, text, length, 0) == length ? id : 0;
}

uint32_t roster_take_id(struct mws_error *error)
{
	int base = create_base(error);
	if (base < 0)
		return 0;
	int fd = openat(base, COUNTER, O_RDWR | O_CREAT | O_CLOEXEC | O_NOFOLLOW, 0600);
	uint32_t id = fd < 0 ? 0 : count_on(fd);
	if (!id)
		mws_fail(error, "cannot number the session: %s", strerror(errno));
	if (fd >= 0)
		close(fd);
	close(base);
	return id;
}

bool roster_count_from(uint32_t id, struct mws_error *error)
{
	struct mws_path base;
	char text[16];
	snprintf(text, sizeof(text), "%010u\n", id - 1);
	return find_base(ROSTER_PERSONAL, &base, error) &&
		mws_file_put(mws_path_format("%s" COUNTER, base.text).text, text, error);
}
