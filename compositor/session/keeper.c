/*
 * mws-exec COMMAND: runs a command line through the login shell, and adopts its orphans.
 *
 * So the session can tell when a program that forked into the background, as Kate does, has
 * really gone, without waiting for D-Bus services and the like that the command did not start.
 */
#include "compositor/ipc/descriptors.h"
#include "compositor/nest/command.h"
#include "protocol/util/process.h"
#include "protocol/wire/channel.h"
#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

static void report(struct mws_channel *session, enum MwsExecStatus status, uint32_t value,
		   const char *diagnostic)
{
	mws_channel_send(
		session,
		&(struct mws_msg){ .type = MWS_EXEC_RESULT,
				   .exec_result = { .status = status,
						    .value = value,
						    .diagnostic = mws_text(diagnostic) } });
	mws_channel_flush(session);
}

static pid_t start_shell(char *command, struct mws_error *error)
{
	char *shell = getenv("SHELL");
	if (!shell || !*shell)
		shell = "/bin/sh";
	char *slash = strrchr(shell, '/'), *nest = NULL;
	if (command_find_desktop(command, NULL) && !(nest = process_find_helper("mws-nest", error)))
		return -1;
	pid_t pid = process_spawn(
		&(struct process_spec){
			.program = nest ? nest : shell,
			.argv = nest ? (char *[]){ "mws-nest", shell, command, NULL }
				     : (char *[]){ slash ? slash + 1 : shell, "-c", command, NULL },
			.fds = { STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO, -1 },
			.new_session = true },
		error);
	free(nest);
	return pid;
}

int main(int argc, char **argv)
{
	mws_log_init("mws-exec", MWS_LOG_INFO);
	if (argc != 2) {
		mws_log(MWS_LOG_ERROR, "only mws-session starts this program");
		return EXIT_FAILURE;
	}
	struct mws_channel *session = mws_channel_create(PROCESS_PARENT_FD, MWS_MAX_MESSAGE_SIZE);
	if (!session || prctl(PR_SET_CHILD_SUBREAPER, 1) < 0)
		return EXIT_FAILURE;

	descriptors_restore_limit();
	struct mws_error error;
	pid_t shell = start_shell(argv[1], &error);
	/* The pipes must end when the command closes them, not when we exit. */
	close_range(STDIN_FILENO, STDERR_FILENO, 0);
	if (shell < 0)
		report(session, MWS_EXEC_FAILED, 0, error.text);
	else
		report(session, MWS_EXEC_STARTED, shell, NULL);

	int status;
	for (pid_t pid; (pid = wait(&status)) >= 0 || errno == EINTR;) {
		if (pid == shell && WIFSIGNALED(status))
			report(session, MWS_EXEC_KILLED, WTERMSIG(status), NULL);
		else if (pid == shell)
			report(session, MWS_EXEC_EXITED, WEXITSTATUS(status), NULL);
	}
	mws_channel_destroy(session);
	return EXIT_SUCCESS;
}
