#include "compositor/ipc/privilege.h"

#include <errno.h>
#include <grp.h>
#include <pwd.h>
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

bool privilege_become(const char *name, struct mws_error *error)
{
	if (getuid() != 0)
		return true;
	const struct passwd *account = getpwnam(name);
	if (!account || account->pw_uid == 0)
		return mws_fail(
			error,
			"a root mwsd needs the unprivileged account %s; run: useradd --system "
			"--shell /usr/sbin/nologin %s",
			name, name);
	if (setgroups(0, NULL) < 0 || chdir("/") < 0)
		return mws_fail(error, "cannot give up root: %s", strerror(errno));
	return privilege_drop(account->pw_uid, account->pw_gid, error);
}
