#include "client/mwsc/connection.h"

#include "client/mwsc/choice.h"
#include "client/mwsc/prompt.h"
#include "protocol/util/utf8.h"
#include <stdlib.h>
#include <string.h>

/* The host counts as silent after this long, and four round trips more. */
#define SILENCE_US (1200 * MWS_MS)
/* The pause between two tries doubles from the first to the last. */
#define FIRST_PAUSE_US (100 * MWS_MS)
#define LAST_PAUSE_US (2 * MWS_SECOND)
/* After an association that has lasted so long, the first try comes at once. */
#define STEADY_US (10 * MWS_SECOND)

struct line {
	struct connection *connection;
	struct mws_client *client; /* null while the line is free */
	bool over; /* it is ignored, and destroyed as soon as its callback has returned */
	bool logged_in, attached;
};

struct connection {
	const struct options *options;
	struct mws_target target; /* the options', until a greeter names the user */
	char user[UINT8_MAX + 1];
	const struct mws_identity *device;
	const struct connection_listener *listener;
	void *data;
	struct line lines[2];

	/* The open question, if there is a line that asks it. Without a prompt it gets no answer.
	 */
	struct line *asker;
	struct prompt *prompt;

	uint32_t session_id; /* 0 until the first attachment, and at the greeter */
	uint8_t token[32];
	size_t token_size; /* 0 if there is nothing to come back to */

	enum connection_health health;
	int64_t attached_us, retry_us, pause_us, give_up_us;
	struct mws_error last_failure;
	bool ended;
};

static struct line *find_attached(const struct connection *connection)
{
	for (size_t i = 0; i < MWS_LENGTH(connection->lines); i++)
		if (connection->lines[i].attached)
			return (struct line *)&connection->lines[i];
	return NULL;
}

static struct line *other_line(struct line *line)
{
	struct line *lines = line->connection->lines;
	return &lines[line == lines];
}

static void hang_up(struct line *line)
{
	struct connection *connection = line->connection;
	line->over = true;
	line->attached = false;
	if (connection->asker != line)
		return;
	prompt_destroy(connection->prompt);
	connection->prompt = NULL;
	connection->asker = NULL;
}

static void end(struct connection *connection, const struct mws_error *why)
{
	hang_up(&connection->lines[0]);
	hang_up(&connection->lines[1]);
	if (connection->ended)
		return;
	connection->ended = true;
	connection->listener->ended(connection->data, why);
}

static void set_health(struct connection *connection, enum connection_health health)
{
	if (connection->health == health)
		return;
	if (connection->health == CONNECTION_WELL) {
		int64_t now_us = mws_now_us();
		if (now_us - connection->attached_us > STEADY_US)
			connection->pause_us = 0;
		connection->retry_us = now_us + connection->pause_us;
	}
	if (health == CONNECTION_DOWN)
		connection->give_up_us =
			mws_now_us() + connection->options->reconnect_s * MWS_SECOND;
	connection->health = health;
	connection->listener->health(connection->data, health);
}

static void handle_ask(void *data, const char *question, bool secret)
{
	struct line *line = data;
	struct connection *connection = line->connection;
	if (line->over)
		return;
	struct mws_error error;
	connection->asker = line;
	connection->prompt = prompt_create(question, secret, &error);
	if (!connection->prompt)
		mws_log(MWS_LOG_INFO, "%s", error.text);
}

static void attach(struct line *line, const struct mws_msg_session_resume_complete *session,
		   enum connection_arrival arrival)
{
	struct connection *connection = line->connection;
	line->attached = true;
	connection->session_id = session->session_id;
	connection->token_size = connection->options->reconnect_s ? session->resume_token.size : 0;
	if (connection->token_size)
		memcpy(connection->token, session->resume_token.data, connection->token_size);
	connection->attached_us = mws_now_us();
	connection->listener->attached(connection->data, session->session_id, session->seat_id,
				       arrival);
	set_health(connection, CONNECTION_WELL);
}

static void request_resume(struct line *line, uint32_t id)
{
	struct connection *connection = line->connection;
	struct mws_bytes token = { connection->token, connection->token_size };
	mws_client_send(line->client,
			&(struct mws_msg){ .type = MWS_SESSION_RESUME_REQUEST,
					   .session_resume_request = { id, token } });
}

static void take_choice(struct line *line, const char *answer)
{
	uint32_t id;
	struct mws_error error;
	mws_fail(&error, "there are several sessions on %s; name one with --resume=ID",
		 line->connection->options->target.host);
	if (answer && *answer && mws_session_id_parse(&id, answer, &error))
		request_resume(line, id);
	else
		end(line->connection, &error);
}

static void choose(struct line *line)
{
	const struct options *options = line->connection->options;
	size_t count;
	const struct mws_session_entry *offer = mws_client_get_offer(line->client, &count);
	uint32_t id = options->session_id ? options->session_id : choice_find_obvious(offer, count);
	struct mws_error error;
	if (id) {
		request_resume(line, id);
	} else if (!count) {
		mws_fail(&error, "there is no session to resume on %s", options->target.host);
		end(line->connection, &error);
	} else {
		choice_show(offer, count);
		if (options->target.batch)
			take_choice(line, NULL);
		else
			handle_ask(line, "Resume which session? ", false);
	}
}

static void handle_ready(void *data, const struct mws_msg_session_info *session)
{
	struct line *line = data;
	struct connection *connection = line->connection;
	if (line->over)
		return;
	line->logged_in = true;
	mws_log(MWS_LOG_DEBUG, "logged in: session %u", session->session_id);
	if (!session->session_id && find_attached(connection)) {
		/* A greeter is no reason to give up an association that may yet recover. */
		hang_up(line);
		connection->retry_us = MWS_NEVER;
	} else if (session->session_id && connection->session_id) {
		hang_up(other_line(line));
		set_health(connection, CONNECTION_DOWN);
		request_resume(line, connection->session_id);
	} else if (connection->options->errand == OPTIONS_RESUME) {
		choose(line);
	} else {
		attach(line,
		       &(struct mws_msg_session_resume_complete){
			       session->session_id, session->seat_id, 1, session->resume_token },
		       CONNECTION_NEW);
	}
}

/* To come back, log in as that user; only if no key will do is the greeter needed again. */
static void adopt_user(struct connection *connection, struct mws_bytes user)
{
	struct mws_target *target = &connection->target;
	if (!target->greeter_policy || target->greeter_only)
		return;
	mws_utf8_sanitize(connection->user, sizeof(connection->user), user.data, user.size);
	target->user = connection->user;
	target->capabilities &= ~MWS_CAP_GREETER;
	target->greeter_policy = MWS_GREETER_POLICY_AFTER_KEYS;
}

static bool handle_message(void *data, const struct mws_msg *msg, struct mws_fault *fault)
{
	struct line *line = data;
	struct connection *connection = line->connection;
	if (line->over)
		return true;
	if (msg->type == MWS_SESSION_RESUME_COMPLETE) {
		bool same = msg->session_resume_complete.session_id == connection->session_id;
		attach(line, &msg->session_resume_complete,
		       same ? CONNECTION_RETURNED : CONNECTION_MOVED);
	} else if (msg->type == MWS_GREETER_USER) {
		adopt_user(connection, msg->greeter_user.user);
	} else if (line->attached) {
		return connection->listener->message(connection->data, msg, fault);
	} else if (msg->type == MWS_ERROR) {
		struct mws_error error;
		mws_fail(&error, "cannot resume on %s: %.*s", connection->options->target.host,
			 MWS_TEXT_ARGS(msg->error.description));
		end(connection, &error);
	}
	return true;
}

static void note_failure(struct connection *connection, const struct mws_error *why)
{
	mws_log(MWS_LOG_DEBUG, "%s", why->text);
	connection->last_failure = *why;
	connection->retry_us = mws_now_us() + connection->pause_us;
}

static void handle_ended(void *data, const struct mws_error *why)
{
	struct line *line = data;
	struct connection *connection = line->connection;
	if (line->over)
		return;
	hang_up(line);
	bool may_retry = connection->token_size && mws_client_was_cut_off(line->client);
	if (!may_retry && !find_attached(connection)) {
		end(connection, why);
		return;
	}
	note_failure(connection, why);
	/* A login that was refused is not tried again while the old association may yet recover. */
	if (!may_retry)
		connection->retry_us = MWS_NEVER;
	if (!find_attached(connection))
		set_health(connection, CONNECTION_DOWN);
}

static const struct mws_client_listener client_listener = { handle_ask, handle_ready,
							    handle_message, handle_ended };

static bool dial(struct line *line, struct mws_error *error)
{
	struct connection *connection = line->connection;
	*line = (struct line){ .connection = connection };
	line->client = mws_client_create(&connection->target, connection->device, &client_listener,
					 line, error);
	return line->client;
}

/* Returns when to look again. */
static int64_t watch_silence(struct connection *connection)
{
	struct line *line = find_attached(connection);
	if (!line || !connection->token_size)
		return MWS_NEVER;
	struct mws_assoc_stats stats = mws_client_get_stats(line->client);
	int64_t left_us = SILENCE_US + 4 * stats.rtt_us - stats.unanswered_us;
	set_health(connection, left_us > 0 ? CONNECTION_WELL : CONNECTION_SILENT);
	if (left_us > 0 && other_line(line)->client)
		hang_up(other_line(line));
	return left_us > 0 && stats.unanswered_us ? mws_now_us() + left_us : MWS_NEVER;
}

/* Returns when to call it next. */
static int64_t retry(struct connection *connection)
{
	if (connection->ended || connection->health == CONNECTION_WELL || !connection->token_size)
		return MWS_NEVER;
	const struct mws_usher *usher = connection->target.usher;
	if (usher && *usher->verdict.text) {
		end(connection, &usher->verdict);
		return 0;
	}
	struct line *attached = find_attached(connection);
	/* Not under the fingers of a user who is answering a question. */
	int64_t give_up_us = attached || connection->asker ? MWS_NEVER : connection->give_up_us;
	struct mws_error error;
	if (mws_now_us() >= give_up_us) {
		mws_fail(&error, "gave up on session %u (ReconnectTime): %s",
			 connection->session_id, connection->last_failure.text);
		end(connection, &error);
		return 0;
	}
	struct line *line = attached ? other_line(attached) : connection->lines;
	if (line->client || (!attached && other_line(line)->client))
		return give_up_us;
	if (mws_now_us() < connection->retry_us)
		return MWS_MIN(connection->retry_us, give_up_us);
	connection->pause_us = MWS_CLAMP(2 * connection->pause_us, FIRST_PAUSE_US, LAST_PAUSE_US);
	if (!dial(line, &error))
		note_failure(connection, &error);
	return 0;
}

static void pass_answer(struct connection *connection, const char *answer)
{
	/* The answer may lead straight to the next question. */
	struct line *line = connection->asker;
	struct prompt *prompt = connection->prompt;
	connection->asker = NULL;
	connection->prompt = NULL;
	if (line->logged_in)
		take_choice(line, answer);
	else
		mws_client_answer(line->client, answer);
	prompt_destroy(prompt);
}

static struct pollfd *fds_of_line(const struct pollfd *fds, size_t i)
{
	return (struct pollfd *)&fds[1 + i * MWS_CLIENT_FD_COUNT];
}

int64_t connection_prepare(struct connection *connection, struct pollfd fds[CONNECTION_FD_COUNT])
{
	for (size_t i = 0; i < CONNECTION_FD_COUNT; i++)
		fds[i] = (struct pollfd){ .fd = -1, .events = POLLIN };
	while (connection->asker && !connection->prompt)
		pass_answer(connection, NULL);
	enum connection_health health = connection->health;
	int64_t deadline_us = retry(connection);
	for (size_t i = 0; i < MWS_LENGTH(connection->lines); i++) {
		struct line *line = &connection->lines[i];
		/* Even one that is over may have a last error to send. */
		int64_t line_us = line->client
			? mws_client_prepare(line->client, fds_of_line(fds, i))
			: MWS_NEVER;
		deadline_us = MWS_MIN(deadline_us, line->over && line->client ? 0 : line_us);
		if (line->over) {
			mws_client_destroy(line->client);
			*line = (struct line){ .connection = connection };
		}
	}
	int64_t silence_us = watch_silence(connection);
	fds[0].fd = prompt_get_fd(connection->prompt);
	/* Whatever a change of health has touched must be prepared again. */
	if (health != connection->health || (connection->asker && !connection->prompt))
		return 0;
	return MWS_MIN(deadline_us, silence_us);
}

void connection_dispatch(struct connection *connection,
			 const struct pollfd fds[CONNECTION_FD_COUNT])
{
	const char *answer;
	if (fds[0].revents && connection->prompt && prompt_read(connection->prompt, &answer))
		pass_answer(connection, answer);
	for (size_t i = 0; i < MWS_LENGTH(connection->lines); i++)
		if (connection->lines[i].client && !connection->lines[i].over)
			mws_client_dispatch(connection->lines[i].client, fds_of_line(fds, i));
}

void connection_send(struct connection *connection, const struct mws_msg *msg)
{
	struct line *line = find_attached(connection);
	if (line)
		mws_client_send(line->client, msg);
}

void connection_let_go(struct connection *connection)
{
	connection->token_size = 0;
	struct line *line = find_attached(connection);
	if (line && other_line(line)->client)
		hang_up(other_line(line));
}

const struct mws_client *connection_get_client(const struct connection *connection)
{
	const struct line *line = find_attached(connection);
	return line ? line->client : NULL;
}

struct connection *connection_create(const struct options *options,
				     const struct mws_identity *device,
				     const struct connection_listener *listener, void *data,
				     struct mws_error *error)
{
	struct connection *connection = malloc(sizeof(*connection));
	if (!connection) {
		mws_fail(error, "out of memory");
		return NULL;
	}
	*connection = (struct connection){
		.options = options,
		.target = options->target,
		.device = device,
		.listener = listener,
		.data = data,
		.last_failure = { "the host does not answer" },
		.lines = { { .connection = connection }, { .connection = connection } },
	};
	struct mws_error failure;
	if (!dial(connection->lines, &failure)) {
		*error = failure;
		free(connection);
		return NULL;
	}
	struct pollfd fds[MWS_CLIENT_FD_COUNT];
	mws_client_prepare(connection->lines->client, fds);
	return connection;
}

void connection_destroy(struct connection *connection)
{
	if (!connection)
		return;
	if (connection->target.usher)
		connection->target.usher->is_last = true;
	for (size_t i = 0; i < MWS_LENGTH(connection->lines); i++) {
		struct line *line = &connection->lines[i];
		struct pollfd fds[MWS_CLIENT_FD_COUNT];
		hang_up(line);
		if (line->client)
			mws_client_prepare(line->client, fds);
		mws_client_destroy(line->client);
	}
	explicit_bzero(connection->token, sizeof(connection->token));
	free(connection);
}
