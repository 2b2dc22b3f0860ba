#include "compositor/link/sandbox.h"

#include "compositor/ipc/privilege.h"
#include <errno.h>
#include <fcntl.h>
#include <linux/capability.h>
#include <netinet/in.h>
#include <netinet/sctp.h>
#include <netinet/udp.h>
#include <sched.h>
#include <seccomp.h>
#include <signal.h>
#include <stdint.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <unistd.h>

/* A call that is allowed when up to two of its arguments, masked, have these values. */
struct rule {
	int call;
	struct scmp_arg_cmp tests[2];
};

#define MASKED(argument, mask, value) { argument, SCMP_CMP_MASKED_EQ, mask, value }
#define IS(argument, value) MASKED(argument, UINT32_MAX, value)
#define SOCKET_TYPE_IS(type) MASKED(1, 0xf, type)
#define OPTION(call, level, name) \
	{ \
		SCMP_SYS(call), \
		{ \
			IS(1, level), IS(2, name) \
		} \
	}

/* By name, since each architecture has only some of them. */
static const char *const link_calls[] = {
	"brk",
	"clock_getres",
	"clock_gettime",
	"clock_gettime64",
	"clock_nanosleep",
	"close",
	"exit",
	"exit_group",
	"futex",
	"futex_time64",
	"getpeername",
	"getpid",
	"getrandom",
	"getsockname",
	"gettid",
	"gettimeofday",
	"madvise",
	"mremap",
	"munmap",
	"poll",
	"ppoll",
	"ppoll_time64",
	"read",
	"recv",
	"recvfrom",
	"recvmmsg",
	"recvmsg",
	"restart_syscall",
	"rt_sigprocmask",
	"rt_sigreturn",
	"sched_yield",
	"send",
	"sendmmsg",
	"sendmsg",
	"sendto",
	"shutdown",
	"sigreturn",
	"time",
	"write",
	"writev",
};

static const struct rule link_rules[] = {
	{ SCMP_SYS(mmap), { MASKED(2, PROT_EXEC, 0) } },
	{ SCMP_SYS(mmap2), { MASKED(2, PROT_EXEC, 0) } },
	{ SCMP_SYS(mprotect), { MASKED(2, PROT_EXEC, 0) } },
	{ SCMP_SYS(fcntl), { IS(1, F_GETFL) } },
	{ SCMP_SYS(fcntl), { IS(1, F_SETFL), MASKED(2, O_ASYNC, 0) } },
	{ SCMP_SYS(fcntl64), { IS(1, F_GETFL) } },
	{ SCMP_SYS(fcntl64), { IS(1, F_SETFL), MASKED(2, O_ASYNC, 0) } },
	{ SCMP_SYS(ioctl), { IS(1, FIONREAD) } },
	{ SCMP_SYS(ioctl), { IS(1, TIOCOUTQ) } },
	{ SCMP_SYS(prctl), { IS(0, PR_SET_TIMERSLACK) } },
	/* A link sets no option, and reads few: SCTP has some of each kind that bind and connect.
	 */
	OPTION(getsockopt, SOL_SOCKET, SO_MEMINFO),
	OPTION(getsockopt, IPPROTO_SCTP, SCTP_GET_ASSOC_STATS),
};

/* What the listener needs besides, and usrsctp's thread, which may still be starting. */
static const char *const listener_calls[] = {
	"accept4", "alarm",        "bind",    "capset",          "connect",   "pipe2",
	"rseq",    "rt_sigaction", "seccomp", "set_robust_list", "setitimer", "wait4",
};

static const struct rule listener_rules[] = {
	{ SCMP_SYS(clone), { IS(0, CLONE_CHILD_CLEARTID | CLONE_CHILD_SETTID | SIGCHLD) } },
	{ SCMP_SYS(prctl), { IS(0, PR_SET_NO_NEW_PRIVS) } },
	{ SCMP_SYS(socket), { IS(0, AF_INET), SOCKET_TYPE_IS(SOCK_DGRAM) } },
	{ SCMP_SYS(socket), { IS(0, AF_INET6), SOCKET_TYPE_IS(SOCK_DGRAM) } },
	{ SCMP_SYS(socketpair), { IS(0, AF_UNIX), SOCKET_TYPE_IS(SOCK_STREAM) } },
	{ SCMP_SYS(socketpair), { IS(0, AF_UNIX), SOCKET_TYPE_IS(SOCK_SEQPACKET) } },
	OPTION(setsockopt, SOL_SOCKET, SO_ATTACH_FILTER),
	OPTION(setsockopt, SOL_SOCKET, SO_RCVBUF),
	OPTION(setsockopt, SOL_SOCKET, SO_REUSEPORT),
	OPTION(setsockopt, SOL_SOCKET, SO_SNDBUF),
	OPTION(setsockopt, SOL_SOCKET, SO_TIMESTAMPNS),
	OPTION(setsockopt, IPPROTO_IPV6, IPV6_V6ONLY),
	OPTION(setsockopt, SOL_UDP, UDP_GRO),
	OPTION(setsockopt, SOL_UDP, UDP_SEGMENT),
};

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

/* These return 0, or a negative errno. */
static int allow_calls(scmp_filter_ctx filter, const char *const *names, size_t count)
{
	int result = 0;
	for (size_t i = 0; i < count && !result; i++)
		result = seccomp_rule_add(filter, SCMP_ACT_ALLOW,
					  seccomp_syscall_resolve_name(names[i]), 0);
	return result;
}

static int allow_rules(scmp_filter_ctx filter, const struct rule *rules, size_t count)
{
	int result = 0;
	for (const struct rule *rule = rules; rule < rules + count && !result; rule++)
		result = seccomp_rule_add_array(filter, SCMP_ACT_ALLOW, rule->call,
						rule->tests[1].op ? 2 : 1, rule->tests);
	return result;
}

/* Other calls fail rather than kill: libraries try files that they can do without. */
static scmp_filter_ctx create_filter(bool for_listener)
{
	scmp_filter_ctx filter = seccomp_init(SCMP_ACT_ERRNO(EPERM));
	/* On every thread, since usrsctp has one. */
	if (filter && !seccomp_attr_set(filter, SCMP_FLTATR_CTL_TSYNC, 1) &&
	    !allow_calls(filter, link_calls, MWS_LENGTH(link_calls)) &&
	    !allow_rules(filter, link_rules, MWS_LENGTH(link_rules)) &&
	    (!for_listener ||
	     (!allow_calls(filter, listener_calls, MWS_LENGTH(listener_calls)) &&
	      !allow_rules(filter, listener_rules, MWS_LENGTH(listener_rules)))))
		return filter;
	seccomp_release(filter);
	return NULL;
}

static bool confine(bool listener, struct mws_error *error)
{
	scmp_filter_ctx filter = create_filter(listener);
	int result = filter ? seccomp_load(filter) : -ENOMEM;
	seccomp_release(filter);
	return !result ||
		mws_fail(error, "cannot enter the seccomp sandbox: %s", strerror(-result));
}

bool sandbox_confine_listener(struct mws_error *error)
{
	return confine(true, error);
}

bool sandbox_confine_link(struct mws_error *error)
{
	return (keep_capabilities(0) ||
		mws_fail(error, "cannot give up capabilities: %s", strerror(errno))) &&
		confine(false, error);
}
