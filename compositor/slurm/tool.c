#include "compositor/slurm/tool.h"

#include "compositor/slurm/output.h"
#include "protocol/util/clock.h"
#include "protocol/util/lines.h"
#include "protocol/util/paths.h"
#include "protocol/util/process.h"
#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/pidfd.h>
#include <sys/wait.h>
#include <unistd.h>

/* Well above Slurm's own MessageTimeout, which is 10 s unless set. */
#define PATIENCE_S 120

static bool starts_with_any(const char *text, const char *const *starts)
{
	while (*starts && strncmp(text, *starts, strlen(*starts)) != 0)
		starts++;
	return *starts;
}

/*
 * Users set these variables to suit their own work, and they would filter squeue's answer, label
 * srun's output, or multiply the job. sbatch keeps the rest, for its defaults and for the job.
 */
static bool is_in_the_way(const char *program, const char *variable)
{
	static const char *const of_sbatch[] = { "SBATCH_ARRAY_INX=", "SBATCH_CLUSTERS=",
						 "SBATCH_WAIT=", NULL };
	static const char *const of_others[] = { "SLURM_", "SQUEUE_", "SRUN_", "SCANCEL_", NULL };
	static const char *const needed[] = { "SLURM_CONF", "SLURM_CLUSTERS=", "SLURM_JWT=", NULL };
	if (strcmp(program, "sbatch") == 0)
		return starts_with_any(variable, of_sbatch);
	return starts_with_any(variable, of_others) && !starts_with_any(variable, needed);
}

static pid_t start(char *const *argv, int input, int output, int errors, struct mws_error *error)
{
	size_t count = 0, kept = 0;
	while (environ[count])
		count++;
	char **envp = (char **)calloc(count + 2, sizeof(*envp));
	if (!envp) {
		mws_fail(error, "out of memory");
		return -1;
	}
	for (size_t i = 0; i < count; i++)
		if (!is_in_the_way(*argv, environ[i]))
			envp[kept++] = environ[i];
	if (strcmp(*argv, "squeue") == 0)
		envp[kept] = "SLURM_TIME_FORMAT=%s";
	pid_t pid = process_spawn(&(struct process_spec){ .program = *argv,
							  .argv = argv,
							  .envp = envp,
							  .fds = { input, output, errors, -1 } },
				  error);
	free((void *)envp);
	return pid;
}

static char *read_back(int fd, size_t *size, struct mws_error *error)
{
	return mws_file_read(mws_path_format("/proc/self/fd/%d", fd).text, size, error);
}

static bool await(const char *program, pid_t pid, int errors, int64_t deadline_us,
		  struct mws_error *error)
{
	/* Where the kernel has no pidfd, Slurm's own time limits have to do. */
	struct pollfd exited = { .fd = pidfd_open(pid, 0), .events = POLLIN };
	bool is_late = exited.fd >= 0 && mws_poll_until(&exited, 1, deadline_us) == 0;
	if (exited.fd >= 0)
		close(exited.fd);
	if (is_late)
		kill(pid, SIGKILL);
	int status = 0;
	waitpid(pid, &status, 0);
	if (is_late)
		return mws_fail(error, "%s gave no answer in %d seconds", program, PATIENCE_S);
	if (!status)
		return true;
	size_t size;
	char *complaint = read_back(errors, &size, error);
	output_read_complaint(program, complaint ? complaint : "", error);
	free(complaint);
	if (!*error->text)
		mws_fail(error, "%s failed without a word", program);
	return false;
}

bool tool_run(char *const *argv, struct tool_output *output, struct mws_error *error)
{
	int errors = memfd_create("errors", MFD_CLOEXEC);
	int out = output ? memfd_create("output", MFD_CLOEXEC) : STDOUT_FILENO;
	pid_t pid = -1;
	if (errors < 0 || out < 0)
		mws_fail(error, "cannot run %s: %s", *argv, strerror(errno));
	else
		pid = start(argv, output ? -1 : STDIN_FILENO, out, errors, error);
	int64_t deadline_us = output ? mws_now_us() + PATIENCE_S * MWS_SECOND : MWS_NEVER;
	bool good = pid >= 0 && await(*argv, pid, errors, deadline_us, error);
	if (output) {
		output->text = good ? read_back(out, &output->size, error) : NULL;
		good = output->text;
	}
	if (output && out >= 0)
		close(out);
	if (errors >= 0)
		close(errors);
	return good;
}

char *tool_find(const char *name, struct mws_error *error)
{
	char *path =
		process_find_file((const char *[]){ ".", MWS_BIN_DIR_FROM_HELPERS, NULL }, name);
	if (!path)
		mws_fail(error, "cannot find %s; reinstall", name);
	return path;
}
