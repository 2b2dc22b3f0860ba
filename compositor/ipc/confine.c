#include "compositor/ipc/confine.h"

#include "compositor/ipc/privilege.h"
#include <errno.h>
#include <sched.h>
#include <seccomp.h>
#include <string.h>
#include <sys/prctl.h>
#include <unistd.h>

/* Every greeter has the same account, so they must be kept from each other as well. */
static const int forbidden[] = {
	SCMP_SYS(execve),
	SCMP_SYS(execveat),
	SCMP_SYS(fork),
	SCMP_SYS(vfork),
	SCMP_SYS(socket),
	SCMP_SYS(io_uring_setup),
	SCMP_SYS(ptrace),
	SCMP_SYS(kill),
	SCMP_SYS(tkill),
	SCMP_SYS(rt_sigqueueinfo),
	SCMP_SYS(rt_tgsigqueueinfo),
	SCMP_SYS(pidfd_send_signal),
	SCMP_SYS(unshare),
};

static int load_filter(void)
{
	scmp_filter_ctx filter = seccomp_init(SCMP_ACT_ALLOW);
	if (!filter)
		return -ENOMEM;
	const uint32_t refuse = SCMP_ACT_ERRNO(EPERM);
	int result = seccomp_rule_add(filter, refuse, SCMP_SYS(tgkill), 1,
				      SCMP_A0(SCMP_CMP_NE, getpid()));
	/* Threads, but no processes. clone3 hides its flags; without it, libc falls back. */
	if (!result)
		result = seccomp_rule_add(filter, refuse, SCMP_SYS(clone), 1,
					  SCMP_A0(SCMP_CMP_MASKED_EQ, CLONE_THREAD, 0));
	if (!result)
		result = seccomp_rule_add(filter, SCMP_ACT_ERRNO(ENOSYS), SCMP_SYS(clone3), 0);
	for (size_t i = 0; !result && i < MWS_LENGTH(forbidden); i++)
		result = seccomp_rule_add(filter, refuse, forbidden[i], 0);
	if (!result)
		result = seccomp_load(filter);
	seccomp_release(filter);
	return result;
}

bool confine_greeter(struct mws_error *error)
{
	if (!privilege_become(ACCOUNT_GREETER, error))
		return false;
	int result = prctl(PR_SET_DUMPABLE, 0) < 0 ? -errno : load_filter();
	return !result || mws_fail(error, "cannot confine the greeter: %s", strerror(-result));
}
