#include "client/lib/program/connection.h"

#include "protocol/trust/local_socket.h"
#include "protocol/util/clock.h"
#include <stdlib.h>

struct mws_error *mws_thread_error(void)
{
	static _Thread_local struct mws_error error;
	return &error;
}

const char *mws_get_error(void)
{
	return mws_thread_error()->text;
}

bool mws_connection_lose(struct mws_connection *connection, const char *why)
{
	if (!connection->lost)
		mws_fail(&connection->why_lost, "%s", why);
	connection->lost = true;
	*mws_thread_error() = connection->why_lost;
	return false;
}

static void take_error(struct mws_connection *connection, const struct mws_msg *msg)
{
	const struct mws_msg_error *error = &msg->error;
	if (!error->fatal && !(connection->unborn && error->offending_type == MWS_CREATE_WINDOW)) {
		mws_events_add(connection, msg);
		return;
	}
	mws_fail(mws_thread_error(), "%.*s", MWS_TEXT_ARGS(error->description));
	connection->unborn = NULL;
	if (error->fatal)
		mws_connection_lose(connection, mws_get_error());
}

static void take_message(struct mws_connection *connection, const struct mws_msg *msg)
{
	struct mws_window *unborn = connection->unborn;
	if (msg->type == MWS_ERROR) {
		take_error(connection, msg);
	} else if (msg->type == MWS_SESSION_INFO) {
		connection->session_id = msg->session_info.session_id;
	} else if (msg->type == MWS_WINDOW_CREATED && unborn) {
		unborn->id = msg->window_created.window_id;
		unborn->stream = msg->window_created.stream;
	} else {
		mws_events_add(connection, msg);
	}
	/* A window is ready once its size is known. */
	if (msg->type == MWS_CONFIGURE_WINDOW && unborn &&
	    msg->configure_window.window_id == unborn->id) {
		unborn->width = msg->configure_window.width;
		unborn->height = msg->configure_window.height;
		connection->unborn = NULL;
	}
}

bool mws_connection_pump(struct mws_connection *connection, int64_t deadline_us)
{
	struct mws_channel *channel = connection->channel;
	struct pollfd ready = { .fd = mws_channel_get_fd(channel),
				.events = POLLIN | (mws_channel_backlog(channel) ? POLLOUT : 0) };
	if (!connection->lost)
		mws_poll_until(&ready, 1, deadline_us);
	bool open = !connection->lost && mws_channel_read(channel);
	struct mws_frame frame;
	while (mws_channel_next(channel, &frame)) {
		struct mws_msg msg;
		struct mws_fault fault;
		if (mws_msg_unpack(frame, &msg, &fault))
			take_message(connection, &msg);
		else if (fault.fatal)
			mws_connection_lose(connection, fault.error.text);
	}
	return (open && !connection->lost && mws_channel_flush(channel)) ||
		mws_connection_lose(connection, "the session has ended");
}

bool mws_connection_send(struct mws_connection *connection, const struct mws_msg *msg)
{
	struct mws_channel *channel = connection->channel;
	mws_channel_send(channel, msg);
	bool written = !connection->lost && mws_channel_flush(channel);
	while (!written || mws_channel_backlog(channel)) {
		if (!mws_connection_pump(connection, written ? MWS_NEVER : 0))
			return false;
		written = true;
	}
	return true;
}

struct mws_connection *mws_connect(void)
{
	const char *path = getenv("MWS_SOCKET");
	if (!path || !*path) {
		mws_fail(mws_thread_error(),
			 "not in a Mercurius session; start this program with: mwsc HOST PROGRAM");
		return NULL;
	}
	int fd = mws_local_socket_connect(path, mws_thread_error());
	if (fd < 0)
		return NULL;
	struct mws_channel *channel = mws_channel_create(fd, MWS_MAX_MESSAGE_SIZE);
	struct mws_connection *connection = channel ? calloc(1, sizeof(*connection)) : NULL;
	if (!connection) {
		mws_channel_destroy(channel);
		mws_fail(mws_thread_error(), "out of memory");
		return NULL;
	}
	connection->channel = channel;
	connection->end = &connection->first;
	struct mws_msg query = { .type = MWS_QUERY,
				 .query = { .version = MWS_PROTOCOL_VERSION,
					    .role = MWS_ROLE_PROGRAM,
					    .capabilities = MWS_CAP_WINDOWS } };
	bool open = mws_connection_send(connection, &query);
	while (open && !connection->session_id)
		open = mws_connection_pump(connection, MWS_NEVER);
	if (open)
		return connection;
	mws_disconnect(connection);
	return NULL;
}

void mws_disconnect(struct mws_connection *connection)
{
	if (!connection)
		return;
	for (struct mws_window *window; (window = connection->windows);) {
		connection->windows = window->next;
		free(window);
	}
	mws_events_clear(connection);
	mws_channel_destroy(connection->channel);
	free(connection);
}

uint32_t mws_get_session_id(const struct mws_connection *connection)
{
	return connection->session_id;
}

int mws_get_fd(const struct mws_connection *connection)
{
	return mws_channel_get_fd(connection->channel);
}
