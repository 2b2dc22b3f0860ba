#include "client/mwsc/pump.h"

#include <errno.h>
#include <poll.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

enum {
	CHUNK_SIZE = 64 * 1024,
	FOREGROUND_CHECK_MS = 200,
};

struct copying {
	int from, to, socket;
	int cause;
};

/* Whether a call that failed is worth another try, for which this waits. */
static bool await_retry(int fd, short events)
{
	/* Somebody else has made it non-blocking. */
	if (errno == EAGAIN)
		return poll(&(struct pollfd){ .fd = fd, .events = events }, 1, -1) > 0;
	/*
	 * We are a background job. With SIGTTIN blocked, reading the terminal fails instead of
	 * stopping us, windows and all. No signal marks the return to the foreground.
	 */
	if (errno == EIO && events == POLLIN && tcgetpgrp(fd) > 0 && tcgetpgrp(fd) != getpgrp())
		return poll(NULL, 0, FOREGROUND_CHECK_MS) == 0;
	return errno == EINTR;
}

static bool write_all(int fd, const char *data, size_t size)
{
	for (size_t done = 0; done < size;) {
		ssize_t count = write(fd, data + done, size - done);
		if (count < 0 && !await_retry(fd, POLLOUT))
			return false;
		done += MWS_MAX(count, 0);
	}
	return true;
}

static void copy(void *data)
{
	struct copying *copying = data;
	char chunk[CHUNK_SIZE];
	for (ssize_t count; (count = read(copying->from, chunk, sizeof(chunk)));) {
		if (count < 0 ? !await_retry(copying->from, POLLIN)
			      : !write_all(copying->to, chunk, count)) {
			copying->cause = errno;
			break;
		}
	}
	/* nohup leaves an input that cannot be read, and a closed socket is our own doing. */
	if (copying->from == STDIN_FILENO && copying->cause && copying->cause != EBADF &&
	    copying->cause != EPIPE && copying->cause != ECONNRESET)
		mws_log(MWS_LOG_ERROR, "cannot read standard input: %s", strerror(copying->cause));
	close(copying->socket);
}

bool pump_start(struct pump *pump, int standard_fd, struct mws_error *error)
{
	int ends[2];
	if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) < 0)
		return mws_fail(error, "cannot make a socket: %s", strerror(errno));
	bool is_input = standard_fd == STDIN_FILENO;
	struct copying copying = { .from = is_input ? standard_fd : ends[1],
				   .to = is_input ? ends[1] : standard_fd,
				   .socket = ends[1] };
	*pump = (struct pump){ ends[0], mws_job_start(copy, &copying, sizeof(copying), error) };
	if (!pump->job)
		close(ends[1]);
	return pump->job;
}

void pump_finish(struct pump *pump)
{
	if (pump->socket >= 0)
		close(pump->socket);
	mws_job_destroy(pump->job);
	*pump = (struct pump){ .socket = -1 };
}

int pump_get_done_fd(const struct pump *pump)
{
	return mws_job_get_fd(pump->job);
}

int pump_get_errno(const struct pump *pump)
{
	const struct copying *copying = mws_job_get_result(pump->job);
	return copying->cause;
}
