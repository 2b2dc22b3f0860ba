#include "client/mwsc/menu/meeting.h"

#include "protocol/trust/local_socket.h"
#include "protocol/util/clock.h"
#include "protocol/wire/channel.h"
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>
#include <xxhash.h>

enum {
	/* A leader whose session is just ending hangs up, and then somebody must take its place. */
	MAX_TRIES = 8,
};

static bool find_path(struct mws_path *path, const struct options *options, struct mws_error *error)
{
	const struct mws_target *target = &options->target;
	char machine[HOST_NAME_MAX + 1] = "";
	gethostname(machine, HOST_NAME_MAX);
	/* The machine counts because a home folder may be shared. */
	const char *parts[] = { machine,           getenv("WAYLAND_DISPLAY"),
				getenv("DISPLAY"), target->user,
				target->host,      target->tunnel_command };
	uint64_t hash = (uint64_t)target->access << 16 | target->port;
	for (size_t i = 0; i < MWS_LENGTH(parts); i++) {
		const char *part = parts[i] ? parts[i] : "";
		hash = XXH3_64bits_withSeed(part, strlen(part) + 1, hash);
	}
	char name[32];
	snprintf(name, sizeof(name), "apps-%016" PRIx64, hash);
	const char *runtime = getenv("XDG_RUNTIME_DIR");
	if (runtime && *runtime == '/')
		*path = mws_path_format("%s/mws/%s", runtime, name);
	else if (!mws_path_in_state(path, name, error))
		return false;
	return mws_path_make_parents(path->text, error);
}

/* Returns a socket to the leader; or -1, having become the leader if that can be done. */
static int connect_or_listen(struct meeting *meeting, struct mws_error *error)
{
	struct mws_path folder = meeting->path;
	*strrchr(folder.text, '/') = '\0';
	/* Held for these few calls, lest two that start together each take the other's place. */
	int lock = open(folder.text, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
	if (lock >= 0)
		flock(lock, LOCK_EX);
	int fd = mws_local_socket_connect(meeting->path.text, error);
	if (fd < 0)
		meeting->listener = mws_local_socket_listen(meeting->path.text, 0600, error);
	if (lock >= 0)
		close(lock);
	return fd;
}

/* Owns fd. Gives MEETING_LEAD if the leader has gone without an answer. */
static enum meeting_outcome hand_over(int fd, const char *id, int signal_fd,
				      struct mws_error *error)
{
	struct mws_channel *leader = mws_channel_create(fd, MWS_MAX_MESSAGE_SIZE);
	enum meeting_outcome outcome = MEETING_FAILED;
	mws_fail(error, "out of memory");
	if (!leader)
		return outcome;
	mws_channel_send(leader,
			 &(struct mws_msg){ .type = MWS_APP_START, .app_start.id = mws_text(id) });
	mws_channel_flush(leader);
	struct pollfd fds[] = { { fd, POLLIN, 0 }, { signal_fd, POLLIN, 0 } };
	while (mws_poll_until(fds, MWS_LENGTH(fds), MWS_NEVER) <= 0)
		continue;
	struct mws_msg answer;
	if (fds[1].revents)
		mws_fail(error, "stopped by a signal");
	else if (!mws_channel_await(leader, MWS_NEVER, &answer) || answer.type != MWS_EXEC_RESULT)
		outcome = MEETING_LEAD;
	else if (answer.exec_result.status == MWS_EXEC_FAILED)
		mws_fail(error, "%.*s", MWS_TEXT_ARGS(answer.exec_result.diagnostic));
	else
		outcome = MEETING_STARTED;
	mws_channel_destroy(leader);
	return outcome;
}

enum meeting_outcome meeting_join(struct meeting *meeting, const struct options *options,
				  int signal_fd, struct mws_error *error)
{
	meeting->listener = -1;
	/* A screenshot ends its session. */
	if (options->screenshot)
		return MEETING_LEAD;
	enum meeting_outcome outcome = MEETING_LEAD;
	bool has_path = find_path(&meeting->path, options, error);
	for (int i = 0, fd;
	     has_path && i < MAX_TRIES && (fd = connect_or_listen(meeting, error)) >= 0; i++) {
		outcome = hand_over(fd, options->menu.app.text, signal_fd, error);
		if (outcome != MEETING_LEAD)
			return outcome;
		mws_fail(error, "the mwsc at %s keeps hanging up", meeting->path.text);
	}
	if (meeting->listener < 0)
		mws_log(MWS_LOG_INFO, "%s; so this program gets a session of its own", error->text);
	return outcome;
}

void meeting_leave(struct meeting *meeting)
{
	if (meeting->listener < 0)
		return;
	/* In this order, since once it is closed the name may be a successor's. */
	unlink(meeting->path.text);
	close(meeting->listener);
	meeting->listener = -1;
}
