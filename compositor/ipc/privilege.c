#include "compositor/ipc/privilege.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

bool privilege_borrow(uid_t uid, gid_t gid, struct mws_error *error)
{
	if (getuid() != 0 || (setegid(gid) == 0 && seteuid(uid) == 0))
		return true;
	mws_fail(error, "cannot act as user %u: %s", uid, strerror(errno));
	privilege_restore();
	return false;
}

void privilege_restore(void)
{
	if (getuid() == 0 && (seteuid(0) < 0 || setegid(getgid()) < 0))
		abort();
}

bool privilege_drop(uid_t uid, gid_t gid, struct mws_error *error)
{
	return getuid() != 0 || (setresgid(gid, gid, gid) == 0 && setresuid(uid, uid, uid) == 0) ||
		mws_fail(error, "cannot become user %u: %s", uid, strerror(errno));
}
