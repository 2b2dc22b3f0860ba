#include "compositor/daemon/visit.h"

#include "compositor/ipc/helper.h"
#include <errno.h>
#include <openssl/crypto.h>
#include <openssl/rand.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

enum {
	MAX_REQUESTS = 256,
	MAX_OFFER_SIZE = 16000,
};

static void send_offer(struct visit *visit)
{
	struct mws_session_entry entries[MWS_MAX_OFFERED];
	size_t count = sessions_list(visit->user, entries);
	for (size_t i = 0; i < count;) {
		uint8_t space[MAX_OFFER_SIZE];
		struct mws_writer list = { .data = space, .capacity = sizeof(space) };
		while (i < count && list.capacity - list.size >= MWS_SESSION_ENTRY_MAX_SIZE)
			mws_session_entry_write(&entries[i++], &list);
		peer_send(visit->link,
			  &(struct mws_msg){ .type = MWS_SESSION_RESUME_OFFER,
					     .session_resume_offer = { mws_written(&list) } });
	}
}

/* Fills token with a new one, to which the terms point. */
static bool make_terms(const struct visit *visit, struct mws_msg_attach *attach,
		       uint8_t token[MWS_RESUME_TOKEN_SIZE], struct mws_error *error)
{
	const struct settings *settings = visit->sessions->settings;
	*attach = (struct mws_msg_attach){
		/* Sessions count from different places, so that one's ids mean nothing in another.
		 */
		.seat_id = 1 + arc4random() / 4,       .capabilities = visit->capabilities,
		.encoding = visit->encoding,           .grace_s = settings->grace_s,
		.detached_s = settings->detached_s,    .token = { token, MWS_RESUME_TOKEN_SIZE },
		.origin = mws_text(visit->origin),     .device = mws_text(visit->device),
		.guest_policy = visit->guest_policy,   .port = visit->port,
		.host_key = mws_text(visit->host_key),
	};
	return RAND_bytes(token, MWS_RESUME_TOKEN_SIZE) > 0 ||
		mws_fail(error, "the host has no random numbers");
}

/* Owns fd, the link's socket to the session. */
static void attach_link(struct visit *visit, const struct mws_msg_attach *attach, int fd)
{
	uint32_t id = visit->session_id = attach->session_id, number = ++visit->attachment;
	struct mws_bytes token = id ? attach->token : (struct mws_bytes){ 0 };
	/* The terminal must hear of a move before it hears from the new session. */
	if (number > 1)
		peer_send(visit->link,
			  &(struct mws_msg){ .type = MWS_SESSION_RESUME_COMPLETE,
					     .session_resume_complete = { id, attach->seat_id,
									  number, token } });
	peer_send_with_fd(
		visit->link,
		&(struct mws_msg){ .type = MWS_LINK_ATTACH, .link_attach = { number, id } }, fd);
	if (number == 1)
		peer_send(visit->link,
			  &(struct mws_msg){
				  .type = MWS_SESSION_INFO,
				  .session_info = { id, attach->seat_id, number, token } });
}

static void log_move(const struct visit *visit, const char *verb)
{
	mws_log(MWS_LOG_INFO, "%s %s: user %s, device %s, session %u", verb, visit->origin,
		visit->user, visit->device, visit->session_id);
}

static bool attach_new(struct visit *visit, const char *command, struct mws_error *error)
{
	uint8_t token[MWS_RESUME_TOKEN_SIZE];
	struct mws_msg_attach attach;
	if (!make_terms(visit, &attach, token, error))
		return false;
	attach.command = mws_text(command);
	int fd = sessions_add(visit->sessions, visit->user, visit->address, &attach, error);
	if (fd >= 0)
		attach_link(visit, &attach, fd);
	return fd >= 0;
}

bool visit_begin(struct visit *visit, const char *user, struct mws_error *error)
{
	snprintf(visit->user, sizeof(visit->user), "%s", user);
	send_offer(visit);
	return attach_new(visit, NULL, error);
}

bool visit_begin_at_greeter(struct visit *visit, struct peer *compositor, struct mws_error *error)
{
	uint8_t token[MWS_RESUME_TOKEN_SIZE];
	struct mws_msg_attach attach;
	int ends[2];
	if (!make_terms(visit, &attach, token, error))
		return false;
	if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) < 0)
		return mws_fail(error, "cannot make a socket: %s", strerror(errno));
	/* A stranger is not given a video encoder to work. */
	attach.capabilities = MWS_CAP_WINDOWS | (visit->capabilities & MWS_CAP_QUIET_INPUT);
	attach.encoding = MWS_ENCODING_LOSSLESS;
	peer_send_with_fd(compositor, &(struct mws_msg){ .type = MWS_ATTACH, .attach = attach },
			  ends[0]);
	attach_link(visit, &attach, ends[1]);
	return true;
}

void visit_begin_as_guest(struct visit *visit, uint32_t session_id, uint32_t seat_id, int fd)
{
	attach_link(visit, &(struct mws_msg_attach){ .session_id = session_id, .seat_id = seat_id },
		    fd);
}

bool visit_start(struct visit *visit, const char *command, struct mws_error *error)
{
	if (!attach_new(visit, command, error))
		return false;
	log_move(visit, "started");
	return true;
}

int visit_call_monitor(int monitor_fd, const struct mws_msg *msg)
{
	int ends[2];
	struct mws_channel *monitor = mws_channel_create(monitor_fd, HELPER_MAX_BACKLOG);
	if (!monitor || socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) < 0) {
		mws_channel_destroy(monitor);
		return -1;
	}
	mws_channel_send_fd(monitor, ends[0]);
	mws_channel_send(monitor, msg);
	bool sent = mws_channel_flush(monitor) && !mws_channel_backlog(monitor);
	mws_channel_destroy(monitor);
	if (sent)
		return ends[1];
	close(ends[1]);
	return -1;
}

static bool is_token_of(const struct roster_record *record, struct mws_bytes token)
{
	return record->has_token && token.size == sizeof(record->token) &&
		CRYPTO_memcmp(token.data, record->token, token.size) == 0;
}

bool visit_resume(struct visit *visit, uint32_t id, struct mws_bytes token, struct mws_error *error)
{
	uint8_t new_token[MWS_RESUME_TOKEN_SIZE];
	struct mws_msg_attach attach;
	if (id == visit->session_id)
		return mws_fail(error, "there is no session %u to move to", id);
	if (!make_terms(visit, &attach, new_token, error))
		return false;
	struct roster_record record;
	int fd = sessions_reach(visit->user, id, &record);
	if (fd < 0)
		return sessions_explain_absence(visit->user, id, error);
	if (token.size && !is_token_of(&record, token)) {
		close(fd);
		return mws_fail(error, "session %u was detached or resumed elsewhere meanwhile",
				id);
	}
	attach.session_id = id;
	attach.seat_id = record.seat_id + 1;
	/* The token stays, or a second loss before our answer arrives would make it stale. */
	attach.automatic = token.size > 0;
	if (attach.automatic)
		attach.token = token;
	fd = visit_call_monitor(fd, &(struct mws_msg){ .type = MWS_ATTACH, .attach = attach });
	if (fd < 0)
		return mws_fail(error, "cannot reach session %u: %s", id, strerror(errno));
	attach_link(visit, &attach, fd);
	log_move(visit, "resumed");
	return true;
}

static bool handle_ending_message(void *data, const struct mws_msg *msg, struct mws_fault *fault)
{
	return mws_msg_unsupported(msg, fault);
}

/* A monitor closes its connections last of all. */
static void handle_ending_closed(void *data)
{
	struct visit *visit = data;
	visit_finish(visit);
	peer_send(visit->link,
		  &(struct mws_msg){ .type = MWS_SESSION_ENDED,
				     .session_ended = { visit->ending_id } });
}

static const struct peer_listener ending_listener = { handle_ending_message, handle_ending_closed };

static bool end_session(struct visit *visit, const struct mws_msg *msg, struct mws_error *error)
{
	uint32_t id = msg->session_end.session_id;
	if (visit->ending)
		return mws_fail(error, "session %u is still ending", visit->ending_id);
	struct roster_record record;
	int fd = sessions_reach(visit->user, id, &record);
	if (fd < 0)
		return sessions_explain_absence(visit->user, id, error);
	visit->ending =
		peer_create(visit->sessions->loop, fd, HELPER_MAX_BACKLOG, &ending_listener, visit);
	if (!visit->ending)
		return mws_fail(error, "out of memory, or too many open files");
	visit->ending_id = id;
	peer_send(visit->ending, msg);
	mws_log(MWS_LOG_INFO, "ending %s: user %s, device %s, session %u", visit->origin,
		visit->user, visit->device, id);
	return true;
}

bool visit_handle(struct visit *visit, const struct mws_msg *msg, struct mws_fault *fault)
{
	if (++visit->requests > MAX_REQUESTS)
		return mws_fatal(fault, MWS_ERROR_RESOURCE, "more than %d requests about sessions",
				 MAX_REQUESTS);
	const struct mws_msg_session_resume_request *request = &msg->session_resume_request;
	struct mws_error error;
	if (msg->type == MWS_SESSION_END
		    ? end_session(visit, msg, &error)
		    : visit_resume(visit, request->session_id, request->resume_token, &error))
		return true;
	mws_log(MWS_LOG_INFO, "declined %s: user %s, device %s: %s", visit->origin, visit->user,
		visit->device, error.text);
	return mws_refuse(fault, MWS_ERROR_SESSION, "%s", error.text);
}

void visit_finish(struct visit *visit)
{
	peer_destroy(visit->ending);
	visit->ending = NULL;
}
