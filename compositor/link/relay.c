#include "compositor/link/relay.h"

#include "compositor/link/budget.h"
#include "compositor/link/host_key.h"
#include "protocol/transport/carrier.h"
#include "protocol/util/clock.h"
#include "protocol/wire/marks.h"
#include <openssl/x509.h>
#include <unistd.h>

enum {
	/* The draft gives login and resuming the numbers up to here. */
	LAST_DAEMON_OPCODE = MWS_SESSION_RESUME_COMPLETE,

	MAX_DAEMON_BACKLOG = 256 << 10,
	MAX_SESSION_BACKLOG = 32 << 20,
	/* The session is not read while more than this waits for the terminal. */
	MAX_TERMINAL_BACKLOG = 24 << 20,
	MAX_BYTES_BEFORE_LOGIN = 1 << 20,
	LOGIN_TIMEOUT_US = 600 * MWS_SECOND, /* a backstop: mwsd has a shorter one */
	LAST_WORDS_TIMEOUT_US = 2 * MWS_SECOND,

	/* Refusals beyond this burst and rate go unanswered. */
	MAX_ERROR_BURST = 64,
	ERROR_INTERVAL_US = 50 * MWS_MS,
};

struct relay {
	struct mws_assoc *assoc;
	struct mws_carrier *carrier; /* the association's */
	struct mws_channel *daemon, *session; /* the latter is null until attached */
	struct relay_fds fds;
	enum mws_phase phase;
	bool session_started; /* the first write to its socket starts its process */
	uint32_t session_id;
	struct mws_marks marks;
	struct budget budget;
	uint64_t daemon_bytes_per_s, terminal_bytes_per_s; /* the cap that each has set */
	int64_t login_deadline_us, errors_paid_until_us;
	bool closing, ended;
};

static void start_closing(struct relay *relay)
{
	relay->closing = true;
	mws_assoc_close(relay->assoc);
}

static bool may_send_error(struct relay *relay)
{
	return mws_rate_allows(&relay->errors_paid_until_us, ERROR_INTERVAL_US, MAX_ERROR_BURST,
			       mws_now_us());
}

static void report_fault(struct relay *relay, const struct mws_fault *fault)
{
	/* Never answer an error with an error: two ends could go on for ever. */
	if (fault->type != MWS_ERROR && (fault->fatal || may_send_error(relay))) {
		mws_log(MWS_LOG_DEBUG, "told the terminal: %s", fault->error.text);
		uint8_t buffer[MWS_MAX_MESSAGE_SIZE];
		struct mws_writer writer = { .data = buffer, .capacity = sizeof(buffer) };
		struct mws_msg msg = mws_fault_message(fault);
		struct mws_frame frame;
		if (mws_msg_pack(&msg, &writer, &frame))
			mws_assoc_send(relay->assoc, frame);
	}
	if (fault->fatal)
		start_closing(relay);
}

static void give_up(struct relay *relay, uint32_t code, const char *reason)
{
	struct mws_fault fault = { 0 };
	mws_fatal(&fault, code, "%s", reason);
	report_fault(relay, &fault);
}

static void send_budget(struct relay *relay)
{
	struct mws_assoc_stats stats = mws_assoc_get_stats(relay->assoc);
	if (budget_update(&relay->budget, &stats))
		mws_channel_send(
			relay->session,
			&(struct mws_msg){ .type = MWS_BUDGET, .budget = relay->budget.told });
}

static bool pass_to_daemon(struct relay *relay, struct mws_frame frame, struct mws_fault *fault)
{
	if (mws_channel_backlog(relay->daemon) > MAX_DAEMON_BACKLOG / 2)
		return mws_fatal(fault, MWS_ERROR_RESOURCE, "too many requests at once");
	mws_channel_send_frame(relay->daemon, frame);
	return true;
}

static bool pass_to_session(struct relay *relay, struct mws_frame frame, struct mws_fault *fault)
{
	if (!relay->session)
		return mws_refuse(fault, MWS_ERROR_SESSION, "no session is attached");
	if (mws_channel_backlog(relay->session) > MAX_SESSION_BACKLOG / 2)
		return mws_fatal(fault, MWS_ERROR_RESOURCE, "the session has stopped reading");
	if (!relay->session_started)
		send_budget(relay);
	relay->session_started = true;
	mws_channel_send_frame(relay->session, frame);
	return true;
}

static void set_cap(struct relay *relay, uint64_t *cap, const struct mws_msg *msg)
{
	*cap = msg->rate_limit.bytes_per_s;
	mws_assoc_limit_rate(relay->assoc, relay->daemon_bytes_per_s, relay->terminal_bytes_per_s);
}

/* mwsd resumes sessions, and ends those that are not this link's. */
static bool is_for_daemon(const struct relay *relay, const struct mws_msg *msg)
{
	if (msg->type == MWS_SESSION_END)
		return msg->session_end.session_id != relay->session_id;
	return msg->type <= LAST_DAEMON_OPCODE;
}

static bool route(struct relay *relay, struct mws_frame frame, const struct mws_msg *msg,
		  struct mws_fault *fault)
{
	if (msg->type == MWS_RATE_LIMIT) {
		set_cap(relay, &relay->terminal_bytes_per_s, msg);
		return true;
	}
	if (msg->type == MWS_ATTACHMENT) {
		mws_marks_note(&relay->marks, frame.stream, msg->attachment.number);
		return true;
	}
	if (is_for_daemon(relay, msg))
		return pass_to_daemon(relay, frame, fault);
	bool current = mws_marks_get_age(&relay->marks, frame.stream) == MWS_AGE_CURRENT;
	if (msg->type != MWS_ERROR)
		return !current || pass_to_session(relay, frame, fault);
	mws_log(MWS_LOG_DEBUG, "the terminal says: %.*s", MWS_TEXT_ARGS(msg->error.description));
	if (msg->error.fatal)
		start_closing(relay);
	return !current || !relay->session_started || pass_to_session(relay, frame, fault);
}

static void handle_terminal_frame(void *data, struct mws_frame frame)
{
	struct relay *relay = data;
	if (relay->closing ||
	    (relay->phase != MWS_PHASE_ACTIVE && frame.stream != MWS_STREAM_CONTROL))
		return;
	struct mws_msg msg;
	struct mws_fault fault;
	if (!mws_msg_receive(frame, MWS_FROM_CLIENT, relay->phase, &msg, &fault) ||
	    !route(relay, frame, &msg, &fault))
		report_fault(relay, &fault);
}

static void handle_secured(void *data)
{
	struct relay *relay = data;
	uint8_t *der = NULL;
	int size = i2d_X509(mws_assoc_get_peer_certificate(relay->assoc), &der);
	struct mws_msg msg = { .type = MWS_LINK_SECURED,
			       .link_secured = { .certificate = { der, MWS_MAX(size, 0) },
						 .binding = mws_assoc_get_binding(relay->assoc) } };
	mws_channel_send(relay->daemon, &msg);
	OPENSSL_free(der);
}

static void handle_ended(void *data, enum mws_assoc_end end, const char *reason)
{
	struct relay *relay = data;
	mws_log(end == MWS_ASSOC_FAILED ? MWS_LOG_INFO : MWS_LOG_DEBUG, "link ended: %s", reason);
	relay->ended = true;
}

static const struct mws_assoc_listener assoc_listener = {
	.secured = handle_secured,
	.frame = handle_terminal_frame,
	.ended = handle_ended,
};

/* Our own processes get the same checks as the terminal gives. Returns the type, or MWS_NULL. */
static uint16_t pass_to_terminal(struct relay *relay, struct mws_frame frame, const char *sender)
{
	struct mws_msg msg;
	struct mws_fault fault;
	if (!mws_msg_receive(frame, MWS_FROM_SERVER, relay->phase, &msg, &fault)) {
		mws_log(MWS_LOG_ERROR, "bad message from %s: %s", sender, fault.error.text);
		give_up(relay, MWS_ERROR_SESSION,
			"the workstation made a bad message; see its log");
		return MWS_NULL;
	}
	mws_assoc_send(relay->assoc, frame);
	if (msg.type == MWS_ERROR && msg.error.fatal)
		start_closing(relay);
	return msg.type;
}

static void attach(struct relay *relay, const struct mws_msg_link_attach *terms)
{
	int fd = mws_channel_take_fd(relay->daemon);
	mws_channel_destroy(relay->session);
	relay->session = fd < 0 ? NULL : mws_channel_create(fd, MAX_SESSION_BACKLOG);
	/* A session that we move to is running already, and will want its budget. */
	relay->session_started = relay->session && terms->attachment > 1;
	relay->session_id = terms->session_id;
	mws_marks_move(&relay->marks, terms->attachment);
	relay->budget = (struct budget){ 0 };
	if (!relay->session)
		give_up(relay, MWS_ERROR_RESOURCE, "cannot attach to the session");
}

static void handle_daemon_frame(struct relay *relay, struct mws_frame frame)
{
	struct mws_msg msg;
	struct mws_fault fault;
	if (mws_msg_unpack(frame, &msg, &fault) && msg.type == MWS_LINK_ATTACH) {
		attach(relay, &msg.link_attach);
		return;
	}
	uint16_t type = pass_to_terminal(relay, frame, "mwsd");
	if (type == MWS_RATE_LIMIT) {
		set_cap(relay, &relay->daemon_bytes_per_s, &msg);
	} else if (type == MWS_AUTH_CHALLENGE) {
		relay->phase = MWS_PHASE_LOGIN;
	} else if (type == MWS_SESSION_INFO) {
		relay->phase = MWS_PHASE_ACTIVE;
		relay->login_deadline_us = MWS_NEVER;
		close(relay->fds.logging_in);
		relay->fds.logging_in = -1;
	}
}

static void read_daemon(struct relay *relay)
{
	if (!mws_channel_read(relay->daemon))
		start_closing(relay);
	struct mws_frame frame;
	while (!relay->closing && mws_channel_next(relay->daemon, &frame))
		handle_daemon_frame(relay, frame);
	mws_channel_wipe_taken(relay->daemon);
}

static void read_session(struct relay *relay)
{
	if (!mws_channel_read(relay->session))
		start_closing(relay);
	struct mws_frame frame;
	while (!relay->closing && mws_channel_next(relay->session, &frame)) {
		relay->budget.taken_bytes += frame.bytes.size;
		if (frame.stream == MWS_STREAM_AUDIO)
			relay->budget.untold_sound_bytes += frame.bytes.size;
		uint8_t space[MWS_MARK_SIZE];
		struct mws_writer writer = { .data = space, .capacity = sizeof(space) };
		struct mws_frame mark;
		if (mws_marks_take_due(&relay->marks, frame.stream, &writer, &mark))
			mws_assoc_send(relay->assoc, mark);
		pass_to_terminal(relay, frame, "the session");
	}
}

/* A channel that fails to flush shows its end when it is read, after its last words. */
static struct pollfd flush_channel(struct mws_channel *channel, bool reading)
{
	bool writing = channel && mws_channel_flush(channel) && mws_channel_backlog(channel);
	return (struct pollfd){
		.fd = channel && (reading || writing) ? mws_channel_get_fd(channel) : -1,
		.events = (reading ? POLLIN : 0) | (writing ? POLLOUT : 0),
	};
}

static bool is_readable(const struct pollfd *fd)
{
	return fd->events & POLLIN && fd->revents & ~POLLOUT;
}

static void check_login_limits(struct relay *relay)
{
	if (relay->phase == MWS_PHASE_ACTIVE)
		return;
	uint64_t received = mws_assoc_get_stats(relay->assoc).received_bytes;
	if (received > 2 * MAX_BYTES_BEFORE_LOGIN)
		relay->ended = true;
	else if (!relay->closing && received > MAX_BYTES_BEFORE_LOGIN)
		give_up(relay, MWS_ERROR_RESOURCE, "too much was sent before login");
	else if (!relay->closing && mws_now_us() >= relay->login_deadline_us)
		give_up(relay, MWS_ERROR_POLICY, "login took too long");
}

static void run_once(struct relay *relay)
{
	/* Input comes first: a key press should not wait for pictures to be sent. */
	flush_channel(relay->session, false);
	mws_assoc_flush(relay->assoc);
	if (relay->session_started && !relay->closing)
		send_budget(relay);

	bool has_room = relay->phase == MWS_PHASE_ACTIVE &&
		mws_assoc_get_stats(relay->assoc).queued_bytes <= MAX_TERMINAL_BACKLOG;
	struct pollfd fds[] = {
		flush_channel(relay->session, !relay->closing && has_room),
		flush_channel(relay->daemon, !relay->closing),
		{ .fd = mws_assoc_get_fd(relay->assoc), .events = POLLIN },
		{ .fd = relay->fds.listener_alive, .events = POLLIN },
		{ .fd = relay->fds.strays, .events = POLLIN },
		{ .fd = relay->fds.logging_in },
	};
	int64_t deadline_us = mws_assoc_get_deadline_us(relay->assoc);
	if (!relay->closing)
		deadline_us = MWS_MIN(deadline_us, relay->login_deadline_us);
	mws_poll_until(fds, MWS_LENGTH(fds), deadline_us);

	/* mwsd first, since it may replace a session that has just ended. */
	if (is_readable(&fds[1]))
		read_daemon(relay);
	if (is_readable(&fds[0]) && relay->session)
		read_session(relay);
	if (is_readable(&fds[4]))
		mws_carrier_read_strays(relay->carrier);
	if (is_readable(&fds[2]) || is_readable(&fds[4]) || mws_now_us() >= deadline_us)
		mws_assoc_dispatch(relay->assoc);
	check_login_limits(relay);
	if (fds[5].revents && relay->phase != MWS_PHASE_ACTIVE)
		handle_ended(relay, MWS_ASSOC_LOST, "another login needs its place");
	if (is_readable(&fds[3])) {
		/* No lingering: our socket would take the next listener's packets. */
		mws_assoc_flush(relay->assoc);
		relay->ended = true;
	}
}

/* The terminal's last messages may be the ones that end or detach its session. */
static void deliver_last_words(struct mws_channel *channel)
{
	int64_t deadline_us = mws_now_us() + LAST_WORDS_TIMEOUT_US;
	struct pollfd fd;
	do
		fd = flush_channel(channel, false);
	while (fd.fd >= 0 && mws_poll_until(&fd, 1, deadline_us) > 0);
}

void relay_run(struct mws_carrier *carrier, SSL_CTX *context, struct relay_fds fds)
{
	struct relay relay = {
		.daemon = mws_channel_create(fds.daemon, MAX_DAEMON_BACKLOG),
		.carrier = carrier,
		.fds = fds,
		.phase = MWS_PHASE_GREETING,
		.login_deadline_us = mws_now_us() + LOGIN_TIMEOUT_US,
	};
	if (fds.strays >= 0 && !mws_carrier_allow_roaming(carrier, fds.strays))
		relay.fds.strays = -1;
	relay.assoc = mws_assoc_accept(carrier, context, &assoc_listener, &relay);
	host_key_set_signer(relay.daemon);
	while (relay.assoc && relay.daemon && !relay.ended)
		run_once(&relay);
	mws_assoc_destroy(relay.assoc);

	deliver_last_words(relay.daemon);
	deliver_last_words(relay.session);
	mws_channel_destroy(relay.session);
	mws_channel_destroy(relay.daemon);
}
