#include "protocol/trust/list_file.h"

#include "protocol/util/paths.h"
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

static bool append_line(int fd, const char *first, const char *second)
{
	off_t size = lseek(fd, 0, SEEK_END);
	char last = '\n';
	if (size < 0 || (size > 0 && pread(fd, &last, 1, size - 1) < 0))
		return false;
	/* NFS reports a full disk only when the data is flushed. */
	if (dprintf(fd, "%s%s %s\n", last == '\n' ? "" : "\n", first, second) > 0 &&
	    (fdatasync(fd) == 0 || errno == EINVAL))
		return true;
	int cause = errno;
	if (ftruncate(fd, size) == 0)
		errno = cause;
	return false;
}

bool mws_list_file_add(const char *path, const char *first, const char *second,
		       bool (*is_listed)(const char *path, const void *data), const void *data,
		       struct mws_error *error)
{
	if (!mws_path_make_parents(path, error))
		return false;
	int fd = open(path, O_RDWR | O_APPEND | O_CREAT | O_CLOEXEC, 0600);
	if (fd < 0)
		return mws_fail(error, "cannot open %s: %s", path, strerror(errno));
	flock(fd, LOCK_EX);
	bool good = is_listed(path, data) || append_line(fd, first, second) ||
		mws_fail(error, "cannot write %s: %s", path, strerror(errno));
	close(fd);
	return good;
}
