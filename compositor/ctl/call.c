#include "compositor/ctl/call.h"

#include "protocol/util/clock.h"
#include "protocol/wire/channel.h"
#include <errno.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

/* Longer than a monitor takes to kill the most stubborn of programs. */
#define ANSWER_TIME_US (30 * MWS_SECOND)
/* Long enough for a shell to find that there is no such program. */
#define EARLY_EXIT_US (200 * MWS_MS)
#define STATUS_SIGNAL_BASE 128

enum answer {
	ANSWER_MESSAGE,
	ANSWER_CLOSED,
	ANSWER_LATE,
	ANSWER_REFUSAL,
};

/* Fills in error for all but a message. */
static enum answer await(struct mws_channel *channel, int64_t deadline_us, struct mws_msg *msg,
			 struct mws_error *error)
{
	struct mws_frame frame;
	while (!mws_channel_next(channel, &frame)) {
		bool writing = mws_channel_flush(channel) && mws_channel_backlog(channel);
		struct pollfd fd = { mws_channel_get_fd(channel), POLLIN | (writing ? POLLOUT : 0),
				     0 };
		if (mws_poll_until(&fd, 1, deadline_us) == 0) {
			mws_fail(error, "the session does not answer");
			return ANSWER_LATE;
		}
		if (!mws_channel_read(channel)) {
			mws_fail(error, "the session has ended");
			return ANSWER_CLOSED;
		}
	}
	struct mws_fault fault;
	if (!mws_msg_unpack(frame, msg, &fault))
		*error = fault.error;
	else if (msg->type == MWS_ERROR)
		mws_fail(error, "%.*s", MWS_TEXT_ARGS(msg->error.description));
	else
		return ANSWER_MESSAGE;
	return ANSWER_REFUSAL;
}

static struct mws_channel *reach(const struct found *session, struct mws_error *error)
{
	uint32_t id = session->record.entry.id;
	int folder = roster_open(roster_get_kind(id), session->uid);
	int fd = roster_connect(folder, id);
	struct mws_channel *monitor = fd < 0 ? NULL : mws_channel_create(fd, MWS_MAX_MESSAGE_SIZE);
	if (!monitor)
		mws_fail(error, "cannot reach session %u: %s", id, strerror(errno));
	if (folder >= 0)
		close(folder);
	return monitor;
}

static bool call(const struct found *session, struct mws_msg msg, enum answer wanted,
		 struct mws_error *error)
{
	struct mws_channel *monitor = reach(session, error);
	if (!monitor)
		return false;
	mws_channel_send(monitor, &msg);
	mws_fail(error, "the session's answer makes no sense");
	bool good = await(monitor, mws_now_us() + ANSWER_TIME_US, &msg, error) == wanted;
	mws_channel_destroy(monitor);
	return good;
}

bool call_detach(const struct found *session, struct mws_error *error)
{
	return call(session,
		    (struct mws_msg){ .type = MWS_SESSION_DETACH,
				      .session_detach.session_id = session->record.entry.id },
		    ANSWER_MESSAGE, error);
}

bool call_end(const struct found *session, struct mws_error *error)
{
	return call(session,
		    (struct mws_msg){ .type = MWS_SESSION_END,
				      .session_end = { session->record.entry.id } },
		    ANSWER_CLOSED, error);
}

static bool follow(struct mws_channel *results, bool wait, struct call_outcome *outcome,
		   struct mws_error *error)
{
	*outcome = (struct call_outcome){ .status = -1 };
	for (int64_t deadline_us = mws_now_us() + ANSWER_TIME_US;;) {
		struct mws_msg msg;
		enum answer answer = await(results, deadline_us, &msg, error);
		if (answer != ANSWER_MESSAGE)
			return answer == ANSWER_LATE && outcome->pid;
		const struct mws_msg_exec_result *result = &msg.exec_result;
		if (msg.type != MWS_EXEC_RESULT ||
		    (outcome->pid && result->status == MWS_EXEC_STARTED))
			return mws_fail(error, "the session's answer makes no sense");
		if (result->status == MWS_EXEC_FAILED)
			return mws_fail(error, "cannot run the command: %.*s",
					MWS_TEXT_ARGS(result->diagnostic));
		if (result->status != MWS_EXEC_STARTED) {
			outcome->status = (uint8_t)result->value +
				(result->status == MWS_EXEC_KILLED ? STATUS_SIGNAL_BASE : 0);
			return true;
		}
		outcome->pid = result->value;
		deadline_us = wait ? MWS_NEVER : mws_now_us() + EARLY_EXIT_US;
	}
}

struct mws_channel *call_open(const struct found *session, const struct mws_msg *msg,
			      struct mws_error *error)
{
	struct mws_channel *monitor = reach(session, error);
	if (!monitor)
		return NULL;
	int ends[2];
	struct mws_channel *results = NULL;
	if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) == 0) {
		results = mws_channel_create(ends[0], MWS_MAX_MESSAGE_SIZE);
		mws_channel_send_fd(monitor, ends[1]);
		mws_channel_send(monitor, msg);
	}
	if (!results || !mws_channel_flush(monitor)) {
		mws_fail(error, "cannot reach the session: %s", strerror(errno));
		mws_channel_destroy(results);
		results = NULL;
	}
	mws_channel_destroy(monitor);
	return results;
}

bool call_await(struct mws_channel *channel, struct mws_msg *msg, struct mws_error *error)
{
	return await(channel, mws_now_us() + ANSWER_TIME_US, msg, error) == ANSWER_MESSAGE;
}

bool call_run(const struct found *session, const char *line, bool wait,
	      struct call_outcome *outcome, struct mws_error *error)
{
	struct mws_channel *results = call_open(
		session, &(struct mws_msg){ .type = MWS_RUN, .run = { mws_text(line) } }, error);
	bool good = results && follow(results, wait, outcome, error);
	mws_channel_destroy(results);
	return good;
}
