#include "compositor/monitor/runtime_dir.h"

#include <errno.h>
#include <fcntl.h>
#include <fts.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

bool runtime_dir_init(struct runtime_dir *dir, struct mws_error *error)
{
	*dir = (struct runtime_dir){ .path = RUNTIME_DIR_TEMPLATE };
	if (!mkdtemp(dir->path))
		return mws_fail(error, "cannot make a runtime folder in /tmp: %s", strerror(errno));
	/* systemd-tmpfiles spares a locked folder, however old its files are. */
	dir->lock_fd = open(dir->path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
	if (dir->lock_fd >= 0)
		flock(dir->lock_fd, LOCK_SH | LOCK_NB);
	return true;
}

void runtime_dir_finish(struct runtime_dir *dir)
{
	/* Neither through a symbolic link, nor into anything that is mounted there. */
	FTS *walk = fts_open((char *[]){ dir->path, NULL }, FTS_PHYSICAL | FTS_XDEV, NULL);
	for (const FTSENT *entry; walk && (entry = fts_read(walk));) {
		if (entry->fts_info == FTS_DP || entry->fts_info == FTS_DNR)
			rmdir(entry->fts_accpath);
		else if (entry->fts_info != FTS_D)
			unlink(entry->fts_accpath);
		else if ((entry->fts_statp->st_mode & S_IRWXU) != S_IRWXU &&
			 fchmodat(AT_FDCWD, entry->fts_accpath, S_IRWXU, AT_SYMLINK_NOFOLLOW) < 0)
			mws_log(MWS_LOG_DEBUG, "cannot open up %s", entry->fts_path);
	}
	if (walk)
		fts_close(walk);
	if (access(dir->path, F_OK) == 0)
		mws_log(MWS_LOG_ERROR, "cannot remove all of %s", dir->path);
	if (dir->lock_fd >= 0)
		close(dir->lock_fd);
}
