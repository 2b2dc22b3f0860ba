#include "compositor/daemon/bridge.h"

#include "protocol/util/paths.h"
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
	MAX_LOG_SIZE = 1 << 20,
};

/* We may be handed descriptors that do not block. */
static bool can_retry(int fd, short events)
{
	return errno == EINTR ||
		(errno == EAGAIN &&
		 poll(&(struct pollfd){ .fd = fd, .events = events }, 1, -1) > 0);
}

/* Until either end is closed. Returns whether there was anything to read. */
static bool copy(int from, int to)
{
	char buffer[65536];
	bool any = false;
	for (ssize_t size; (size = read(from, buffer, sizeof(buffer)));) {
		if (size < 0 && !can_retry(from, POLLIN))
			break;
		any |= size > 0;
		for (ssize_t done = 0; done < size;) {
			ssize_t count = write(to, buffer + done, size - done);
			if (count < 0 && !can_retry(to, POLLOUT))
				return true;
			done += MWS_MAX(count, 0);
		}
	}
	return any;
}

static void *copy_input(void *data)
{
	int stream = *(int *)data;
	copy(STDIN_FILENO, stream);
	shutdown(stream, SHUT_WR);
	return NULL;
}

/* Sessions inherit it too. Were it ssh's standard error, ssh would wait for them. */
static int open_log(void)
{
	struct mws_path path;
	struct mws_error ignored;
	int fd = mws_path_in_state(&path, "stdio.log", &ignored) &&
			mws_path_make_parents(path.text, &ignored)
		? open(path.text, O_RDWR | O_APPEND | O_CREAT | O_CLOEXEC, 0600)
		: -1;
	if (fd < 0)
		return open("/dev/null", O_RDWR | O_CLOEXEC);
	if (lseek(fd, 0, SEEK_END) > MAX_LOG_SIZE && ftruncate(fd, 0) == 0)
		lseek(fd, 0, SEEK_SET);
	return fd;
}

static bool detach(int log, struct mws_error *error)
{
	/* These name things that end with the ssh connection. */
	static const char *const stale[] = { "SSH_AUTH_SOCK", "SSH_CLIENT", "SSH_TTY" };
	for (size_t i = 0; i < MWS_LENGTH(stale); i++)
		unsetenv(stale[i]);
	int null = open("/dev/null", O_RDWR | O_CLOEXEC);
	bool good = (null >= 0 && setsid() >= 0 && dup2(null, STDIN_FILENO) >= 0 &&
		     dup2(null, STDOUT_FILENO) >= 0 && dup2(log, STDERR_FILENO) >= 0) ||
		mws_fail(error, "cannot leave the command's pipes: %s", strerror(errno));
	close(null);
	return good;
}

bool bridge_join(int stream, struct mws_error *error)
{
	static int shared; /* the thread outlasts this call */
	shared = stream;
	signal(SIGPIPE, SIG_IGN);
	pthread_t thread;
	int result = pthread_create(&thread, NULL, copy_input, &shared);
	if (result)
		return mws_fail(error, "cannot start a thread: %s", strerror(result));
	pthread_detach(thread);
	return copy(stream, STDOUT_FILENO) || mws_fail(error, "cannot serve this terminal");
}

static bool join(int stream, int log, off_t log_start, struct mws_error *error)
{
	if (bridge_join(stream, error))
		return true;
	lseek(log, log_start, SEEK_SET);
	copy(log, STDERR_FILENO);
	return false;
}

bool bridge_fork(int *stream, struct mws_error *error)
{
	int ends[2], log = open_log();
	if (log < 0 || socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) < 0)
		return mws_fail(error, "cannot open a log and a socket: %s", strerror(errno));
	off_t log_start = lseek(log, 0, SEEK_CUR);
	pid_t pid = fork();
	if (pid < 0)
		mws_fail(error, "cannot fork: %s", strerror(errno));
	close(ends[pid == 0]);
	*stream = pid == 0 ? ends[0] : -1;
	bool good = pid == 0 ? detach(log, error) : pid > 0 && join(ends[1], log, log_start, error);
	close(log);
	return good;
}
