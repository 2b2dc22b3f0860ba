#include "compositor/ipc/descendants.h"

#include "protocol/util/clock.h"
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#define TIME_TO_EXIT_US (2 * MWS_SECOND)
/* Past this, what is left belongs to another user, or is stuck in the kernel. */
#define TIME_TO_DIE_US (5 * MWS_SECOND)
#define KILL_INTERVAL_US (20 * MWS_MS)
#define MAX_DEPTH 256

bool descendants_adopt(struct mws_error *error)
{
	return prctl(PR_SET_CHILD_SUBREAPER, 1) == 0 ||
		mws_fail(error, "cannot become a subreaper: %s", strerror(errno));
}

/* 0 if the process is gone. */
static pid_t parent_of(pid_t pid)
{
	char path[32], text[256] = "";
	snprintf(path, sizeof(path), "/proc/%d/stat", pid);
	int fd = open(path, O_RDONLY | O_CLOEXEC);
	if (fd < 0)
		return 0;
	/* "pid (name) S parent ...", where the name may hold anything. */
	const char *name_end = read(fd, text, sizeof(text) - 1) > 0 ? strrchr(text, ')') : NULL;
	close(fd);
	return name_end ? strtol(name_end + strlen(") S"), NULL, 10) : 0;
}

static bool is_descendant(pid_t ancestor, pid_t pid, int max_depth)
{
	for (int depth = 0; depth < max_depth && pid > 1; depth++)
		if ((pid = parent_of(pid)) == ancestor)
			return true;
	return false;
}

bool descendants_include(pid_t ancestor, pid_t pid)
{
	return is_descendant(ancestor, pid, MAX_DEPTH);
}

/* signals ends in 0. */
static void signal_descendants(int max_depth, const int *signals)
{
	DIR *processes = opendir("/proc");
	if (!processes)
		return;
	for (const struct dirent *entry; (entry = readdir(processes));) {
		pid_t pid = strtol(entry->d_name, NULL, 10);
		if (is_descendant(getpid(), pid, max_depth))
			for (const int *number = signals; *number; number++)
				kill(pid, *number);
	}
	closedir(processes);
}

/* Returns whether none is left. */
static bool reap_until(int64_t deadline_us)
{
	sigset_t child;
	sigemptyset(&child);
	sigaddset(&child, SIGCHLD);
	sigprocmask(SIG_BLOCK, &child, NULL);
	for (pid_t pid; (pid = waitpid(-1, NULL, WNOHANG)) >= 0;) {
		if (pid > 0)
			continue;
		int64_t left_us = deadline_us - mws_now_us();
		if (left_us <= 0)
			return false;
		sigtimedwait(
			&child, NULL,
			&(struct timespec){ left_us / MWS_SECOND, left_us % MWS_SECOND * 1000 });
	}
	return true;
}

void descendants_end(void)
{
	if (reap_until(0))
		return;
	signal_descendants(MAX_DEPTH, (int[]){ SIGHUP, SIGTERM, SIGCONT, 0 });
	if (reap_until(mws_now_us() + TIME_TO_EXIT_US))
		return;
	/* Only children, whose ids nobody can reuse before we reap them. Theirs are ours next. */
	for (int64_t deadline_us = mws_now_us() + TIME_TO_DIE_US; mws_now_us() < deadline_us;) {
		signal_descendants(1, (int[]){ SIGKILL, 0 });
		if (reap_until(mws_now_us() + KILL_INTERVAL_US))
			return;
	}
	mws_log(MWS_LOG_ERROR, "some of the session's processes cannot be killed");
}
