#include "protocol/util/subprocess.h"

#include "protocol/util/secrets.h"
#include <assert.h>
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <spawn.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
	FIXED_FD_COUNT = PROCESS_PARENT_FD + 1,
	FD_COUNT = FIXED_FD_COUNT + 4,
};

static int count_fds(const struct process_spec *spec)
{
	int count = spec->fds[PROCESS_PARENT_FD] < 0 ? PROCESS_PARENT_FD
						     : FIXED_FD_COUNT + spec->more_fd_count;
	assert(count <= FD_COUNT);
	return count;
}

static int get_fd(const struct process_spec *spec, int i)
{
	return i < FIXED_FD_COUNT ? spec->fds[i] : spec->more_fds[i - FIXED_FD_COUNT];
}

/* sources gets copies above the targets, so that placing one descriptor cannot replace another. */
static int arrange_fds(const struct process_spec *spec, posix_spawn_file_actions_t *actions,
		       int sources[FD_COUNT])
{
	int result = 0;
	int count = count_fds(spec);
	for (int i = 0; i < count && !result; i++) {
		int fd = get_fd(spec, i);
		if (fd < 0)
			result = posix_spawn_file_actions_addopen(actions, i, "/dev/null", O_RDWR,
								  0);
		else if ((sources[i] = fcntl(fd, F_DUPFD_CLOEXEC, FD_COUNT)) < 0)
			result = errno;
		else
			result = posix_spawn_file_actions_adddup2(actions, sources[i], i);
	}
	return result ? result : posix_spawn_file_actions_addclosefrom_np(actions, count);
}

static pid_t spawn(const struct process_spec *spec, struct mws_error *error)
{
	sigset_t none, all;
	sigemptyset(&none);
	sigfillset(&all);
	posix_spawnattr_t attributes;
	posix_spawnattr_init(&attributes);
	posix_spawnattr_setsigmask(&attributes, &none);
	posix_spawnattr_setsigdefault(&attributes, &all);
	posix_spawnattr_setflags(&attributes,
				 POSIX_SPAWN_SETSIGMASK | POSIX_SPAWN_SETSIGDEF |
					 (spec->new_session ? POSIX_SPAWN_SETSID : 0));

	posix_spawn_file_actions_t actions;
	posix_spawn_file_actions_init(&actions);
	int sources[FD_COUNT] = { -1, -1, -1, -1, -1, -1, -1, -1 };
	pid_t pid = -1;
	int result = arrange_fds(spec, &actions, sources);
	mws_lend_core_limit(true);
	if (!result)
		result = posix_spawnp(&pid, spec->program, &actions, &attributes, spec->argv,
				      spec->envp ? spec->envp : environ);
	mws_lend_core_limit(false);

	for (int i = 0; i < FD_COUNT; i++)
		if (sources[i] >= 0)
			close(sources[i]);
	posix_spawn_file_actions_destroy(&actions);
	posix_spawnattr_destroy(&attributes);
	if (!result)
		return pid;
	mws_fail(error, "cannot start %s: %s", spec->program, strerror(result));
	return -1;
}

static bool place_fds(const struct process_spec *spec)
{
	int count = count_fds(spec), sources[FD_COUNT];
	int null = open("/dev/null", O_RDWR | O_CLOEXEC);
	for (int i = 0; i < count; i++)
		sources[i] = fcntl(get_fd(spec, i) < 0 ? null : get_fd(spec, i), F_DUPFD, FD_COUNT);
	for (int i = 0; i < count; i++)
		if (dup2(sources[i], i) < 0)
			return false;
	return close_range(count, ~0U, CLOSE_RANGE_CLOEXEC) == 0;
}

/* Returns only on failure. */
static void become(const struct process_spec *spec, struct mws_error *error)
{
	sigset_t none;
	sigemptyset(&none);
	for (int number = 1; number < NSIG; number++)
		signal(number, SIG_DFL);
	sigprocmask(SIG_SETMASK, &none, NULL);
	bool placed = place_fds(spec) && (!spec->new_session || setsid() >= 0);
	if (placed && !spec->prepare(spec->data, error))
		return;
	mws_lend_core_limit(true);
	if (placed)
		execve(spec->program, spec->argv, spec->envp ? spec->envp : environ);
	mws_fail(error, "cannot start %s: %s", spec->program, strerror(errno));
}

static pid_t fork_and_prepare(const struct process_spec *spec, struct mws_error *error)
{
	int report[2] = { -1, -1 };
	pid_t pid = pipe2(report, O_CLOEXEC) == 0 ? fork() : -1;
	if (pid == 0) {
		int fd = fcntl(report[1], F_DUPFD_CLOEXEC, FD_COUNT);
		become(spec, error);
		_exit(write(fd, error, sizeof(*error)) < 0 ? 126 : 127);
	}
	if (pid < 0)
		mws_fail(error, "cannot start %s: %s", spec->program, strerror(errno));
	close(report[1]);
	if (pid > 0 && TEMP_FAILURE_RETRY(read(report[0], error, sizeof(*error))) > 0) {
		waitpid(pid, NULL, 0);
		pid = -1;
	}
	close(report[0]);
	return pid;
}

pid_t process_spawn(const struct process_spec *spec, struct mws_error *error)
{
	return spec->prepare ? fork_and_prepare(spec, error) : spawn(spec, error);
}
