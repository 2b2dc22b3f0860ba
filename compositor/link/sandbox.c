#include "compositor/link/sandbox.h"

#include "compositor/ipc/privilege.h"
#include <errno.h>
#include <linux/capability.h>
#include <stdint.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <unistd.h>

static bool keep_capabilities(uint32_t mask)
{
	struct __user_cap_header_struct header = { .version = _LINUX_CAPABILITY_VERSION_3 };
	struct __user_cap_data_struct sets[_LINUX_CAPABILITY_U32S_3] = { { .effective = mask,
									   .permitted = mask } };
	return syscall(SYS_capset, &header, sets) == 0;
}

bool sandbox_leave_root(struct mws_error *error)
{
	if (getuid() != 0)
		return true;
	if (prctl(PR_SET_KEEPCAPS, 1) < 0)
		return mws_fail(error, "cannot give up root: %s", strerror(errno));
	/* A container may withhold that capability. */
	return privilege_become(ACCOUNT_LINK, error) &&
		(keep_capabilities(CAP_TO_MASK(CAP_NET_BIND_SERVICE)) || keep_capabilities(0) ||
		 mws_fail(error, "cannot give up root's capabilities: %s", strerror(errno)));
}
