#include "client/lib/tunnel.h"

#include "protocol/trust/local_socket.h"
#include "protocol/util/clock.h"
#include "protocol/util/subprocess.h"
#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/pidfd.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
	LOCAL_PATIENCE_S = 9,
	BATCH_PATIENCE_S = 30,
	/* ssh may be asking for a password. */
	INTERACTIVE_PATIENCE_S = 120,
	/* Between two words to an usher. */
	USHER_PATIENCE_S = 300,
	EXIT_TIMEOUT_US = 250 * MWS_MS,
	LAST_WORD_TIMEOUT_US = 3 * MWS_SECOND,
	STATUS_NOT_FOUND = 127,
};

struct mws_tunnel {
	const struct mws_target *target;
	int fd;
	pid_t pid; /* -1 without a command, and once it is reaped */
	int patience_s;
	int64_t deadline_us;
	struct mws_greeting_reader reader;
	struct mws_greeting greeting;
	bool ushered, greeted;
};

static bool is_absent(int cause)
{
	return cause == ENOENT || cause == ECONNREFUSED;
}

static int connect_locally(struct mws_error *error)
{
	struct mws_path own;
	bool has_own = mws_local_socket_get_own(&own);
	int fd = has_own ? mws_local_socket_connect(own.text, error) : -1;
	if (fd >= 0 || (has_own && !is_absent(errno)))
		return fd;
	fd = mws_local_socket_connect(MWS_SYSTEM_LOCAL_SOCKET, error);
	if (fd < 0 && is_absent(errno))
		mws_fail(error, "no mwsd listens on %s%s" MWS_SYSTEM_LOCAL_SOCKET "; start one",
			 has_own ? own.text : "", has_own ? " or " : "");
	return fd;
}

static int start_command(char *command, pid_t *pid, struct mws_error *error)
{
	int ends[2];
	if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) < 0) {
		mws_fail(error, "cannot make a socket: %s", strerror(errno));
		return -1;
	}
	mws_log(MWS_LOG_DEBUG, "running %s", command);
	*pid = process_spawn(
		&(struct process_spec){ .program = "/bin/sh",
					.argv = (char *[]){ "sh", "-c", command, NULL },
					.fds = { ends[1], ends[1], STDERR_FILENO, -1 } },
		error);
	close(ends[1]);
	if (*pid >= 0)
		return ends[0];
	close(ends[0]);
	return -1;
}

struct mws_tunnel *mws_tunnel_create(const struct mws_target *target, struct mws_error *error)
{
	struct mws_tunnel *tunnel = calloc(1, sizeof(*tunnel));
	if (!tunnel) {
		mws_fail(error, "out of memory");
		return NULL;
	}
	tunnel->target = target;
	tunnel->pid = -1;
	struct mws_usher *usher = target->usher;
	if (usher)
		usher->starting(usher);
	if (target->access == MWS_ACCESS_LOCAL) {
		tunnel->patience_s = LOCAL_PATIENCE_S;
		tunnel->fd = connect_locally(error);
	} else {
		tunnel->patience_s = target->batch ? BATCH_PATIENCE_S : INTERACTIVE_PATIENCE_S;
		tunnel->fd = start_command(usher ? usher->command : target->tunnel_command,
					   &tunnel->pid, error);
	}
	tunnel->deadline_us = mws_now_us() + tunnel->patience_s * MWS_SECOND;
	if (tunnel->fd >= 0)
		return tunnel;
	free(tunnel);
	return NULL;
}

/* Waits for the command. Returns its exit status, or -1 if it has none. */
static int reap(struct mws_tunnel *tunnel, int64_t timeout_us)
{
	struct pollfd exited = { .fd = pidfd_open(tunnel->pid, 0), .events = POLLIN };
	mws_poll_until(&exited, 1, mws_now_us() + timeout_us);
	if (exited.fd >= 0)
		close(exited.fd);
	int status;
	pid_t reaped = waitpid(tunnel->pid, &status, WNOHANG);
	if (reaped)
		tunnel->pid = -1;
	if (reaped <= 0 || !WIFEXITED(status))
		return -1;
	struct mws_usher *usher = tunnel->target->usher;
	if (usher)
		usher->exited(usher, WEXITSTATUS(status));
	return WEXITSTATUS(status);
}

void mws_tunnel_destroy(struct mws_tunnel *tunnel)
{
	if (!tunnel)
		return;
	if (tunnel->fd >= 0)
		close(tunnel->fd);
	const struct mws_usher *usher = tunnel->target->usher;
	if (usher && usher->is_last && tunnel->pid >= 0)
		reap(tunnel, LAST_WORD_TIMEOUT_US);
	static const int signals[] = { 0, SIGTERM, SIGKILL };
	for (size_t i = 0; i < MWS_LENGTH(signals) && tunnel->pid >= 0; i++) {
		kill(tunnel->pid, signals[i]);
		reap(tunnel, EXIT_TIMEOUT_US);
	}
	free(tunnel);
}

int mws_tunnel_get_fd(const struct mws_tunnel *tunnel)
{
	return tunnel->fd;
}

int64_t mws_tunnel_get_deadline_us(const struct mws_tunnel *tunnel)
{
	return tunnel->deadline_us;
}

static bool explain_end(struct mws_tunnel *tunnel, struct mws_error *error)
{
	if (tunnel->pid < 0)
		return mws_fail(error, "mwsd turned us away; see its log");
	int status = reap(tunnel, EXIT_TIMEOUT_US);
	if (status == STATUS_NOT_FOUND && tunnel->target->access == MWS_ACCESS_SSH)
		return mws_fail(
			error,
			"ssh is missing here, or mwsd is not in the PATH there; install it, "
			"or give its path with -o RemoteProgram=");
	return status < 0
		? mws_fail(error, "the command ended before mwsd had answered")
		: mws_fail(error, "the command exited with status %d before mwsd had answered",
			   status);
}

static bool is_in_time(const struct mws_tunnel *tunnel, struct mws_error *error)
{
	return mws_now_us() < tunnel->deadline_us ||
		mws_fail(error, "no answer from mwsd in %d seconds", tunnel->patience_s);
}

static bool read_for_usher(struct mws_tunnel *tunnel, struct mws_error *error)
{
	struct mws_usher *usher = tunnel->target->usher;
	enum mws_usher_progress progress = usher->read(usher, tunnel->fd, error);
	if (progress == MWS_USHER_CUT_OFF)
		return explain_end(tunnel, error);
	if (progress == MWS_USHER_SILENT)
		return is_in_time(tunnel, error);
	tunnel->patience_s = USHER_PATIENCE_S;
	tunnel->deadline_us = mws_now_us() + tunnel->patience_s * MWS_SECOND;
	tunnel->ushered = progress == MWS_USHER_DONE;
	return progress != MWS_USHER_FAILED;
}

static bool read_greeting(struct mws_tunnel *tunnel, struct mws_error *error)
{
	enum mws_greeting_state state =
		mws_greeting_read(&tunnel->reader, tunnel->fd, &tunnel->greeting, error);
	if (state == MWS_GREETING_CUT_OFF)
		return explain_end(tunnel, error);
	if (state == MWS_GREETING_INCOMPLETE)
		return is_in_time(tunnel, error);
	return tunnel->greeted = state == MWS_GREETING_READ;
}

bool mws_tunnel_read(struct mws_tunnel *tunnel, struct mws_error *error)
{
	static const char *const ways[] = { [MWS_ACCESS_LOCAL] = "its local socket",
					    [MWS_ACCESS_SSH] = "ssh",
					    [MWS_ACCESS_PROXY] = "the proxy command" };
	bool is_for_usher = tunnel->target->usher && !tunnel->ushered;
	return (is_for_usher ? read_for_usher : read_greeting)(tunnel, error) ||
		mws_fail(error, "cannot reach %s through %s: %s", tunnel->target->host,
			 ways[tunnel->target->access], error->text);
}

const struct mws_greeting *mws_tunnel_get_greeting(const struct mws_tunnel *tunnel)
{
	return tunnel && tunnel->greeted ? &tunnel->greeting : NULL;
}

int mws_tunnel_take_fd(struct mws_tunnel *tunnel)
{
	int fd = tunnel->fd;
	tunnel->fd = -1;
	return fd;
}
