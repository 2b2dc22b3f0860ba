#include "client/lib/client.h"

#include "client/lib/host_check.h"
#include "client/lib/key_login.h"
#include "client/lib/stay.h"
#include "protocol/trust/known_hosts.h"
#include "protocol/util/utf8.h"
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define PASSWORD_TRIES 3
/* PAM may be waiting for the user's telephone, or holding back a guesser. */
#define CHECK_TIMEOUT_US (600 * MWS_SECOND)

enum question {
	QUESTION_NONE,
	QUESTION_HOST,
	QUESTION_PASSPHRASE,
	QUESTION_PASSWORD,
	QUESTION_PROMPT,
};

enum state {
	STATE_DIALING,
	STATE_CONFIRMING_HOST,
	STATE_GREETING,
	STATE_LOGIN,
	STATE_ACTIVE,
	STATE_ENDED,
};

struct mws_client {
	const struct mws_target *target;
	const struct mws_identity *device;
	const struct mws_client_listener *listener;
	void *data;
	enum state state;
	uint32_t capabilities; /* that both ends have */
	struct mws_msg_audio_caps audio_caps;
	struct mws_dialer *dialer;
	struct mws_key_login *key_login; /* null once logged in */
	struct mws_login_scope scope;
	bool has_nonce;
	enum question asking;
	bool may_use_password; /* the host offers it, and the user can be asked */
	bool may_use_greeter;
	bool keys_failed, responded;
	struct mws_error key_failure;
	int password_tries;
	bool must_redial; /* a refusal has ended this association, but not the login */
	int64_t reply_due_us; /* until logged in */
	struct mws_stay stay;
	bool cut_off;
};

MWS_PRINTF(2, 3)
static void end(struct mws_client *client, const char *format, ...)
{
	if (client->state == STATE_ENDED)
		return;
	client->state = STATE_ENDED;
	struct mws_error why;
	va_list args;
	va_start(args, format);
	vsnprintf(why.text, sizeof(why.text), format, args);
	va_end(args);
	client->listener->ended(client->data, &why);
}

void mws_client_send(struct mws_client *client, const struct mws_msg *msg)
{
	uint8_t space[MWS_MAX_MESSAGE_SIZE + MWS_MARK_SIZE];
	struct mws_writer writer = { .data = space, .capacity = sizeof(space) };
	struct mws_frame frame, mark;
	if (client->state == STATE_ENDED || !mws_msg_pack(msg, &writer, &frame))
		return;
	struct mws_assoc *assoc = mws_dialer_get_assoc(client->dialer);
	if (mws_marks_take_due(&client->stay.marks, frame.stream, &writer, &mark))
		mws_assoc_send(assoc, mark);
	mws_assoc_send(assoc, frame);
	mws_frame_wipe(frame);
}

static void send_request(void *data, const struct mws_msg *msg)
{
	struct mws_client *client = data;
	client->responded |= msg->type == MWS_AUTH_RESPONSE;
	client->reply_due_us =
		mws_now_us() + (client->responded ? CHECK_TIMEOUT_US : MWS_DIALER_TIMEOUT_US);
	mws_client_send(client, msg);
}

static void ask(struct mws_client *client, enum question kind, const char *question, bool secret)
{
	client->asking = kind;
	client->listener->ask(client->data, question, secret);
}

static void handle_passphrase_needed(void *data, const char *question)
{
	ask(data, QUESTION_PASSPHRASE, question, true);
}

static void ask_for_greeter(struct mws_client *client, const char *user)
{
	/* A refusal of this is final. */
	client->may_use_greeter = client->may_use_password = false;
	client->keys_failed = true;
	mws_fail(&client->key_failure, "%s refuses to show its greeter", client->target->host);
	send_request(client,
		     &(struct mws_msg){ .type = MWS_AUTH_RESPONSE,
					.auth_response = { mws_text(MWS_MECHANISM_GREETER),
							   mws_text(user) } });
}

static void fall_back_on_password(struct mws_client *client)
{
	if (client->may_use_greeter) {
		ask_for_greeter(client, client->target->user);
		return;
	}
	if (!client->may_use_password) {
		end(client, "%s", client->key_failure.text);
		return;
	}
	mws_log(MWS_LOG_DEBUG, "%s", client->key_failure.text);
	char text[1024];
	snprintf(text, sizeof(text), "%s@%s's password: ", client->target->user,
		 client->target->host);
	mws_utf8_sanitize(text, sizeof(text), text, strlen(text));
	ask(client, QUESTION_PASSWORD, text, true);
}

static void handle_no_key_left(void *data, const struct mws_error *error)
{
	struct mws_client *client = data;
	client->keys_failed = true;
	client->key_failure = *error;
	fall_back_on_password(client);
}

static const struct mws_key_login_listener key_login_listener = {
	send_request,
	handle_passphrase_needed,
	handle_no_key_left,
};

static void limit_rate(struct mws_client *client, uint64_t host_bytes_per_s)
{
	mws_assoc_limit_rate(mws_dialer_get_assoc(client->dialer), client->target->max_bytes_per_s,
			     host_bytes_per_s);
}

static void greet(struct mws_client *client, bool host_is_new)
{
	struct mws_error error;
	if (host_is_new && !mws_host_learn(client->target, &client->scope.host, &error)) {
		end(client, "%s", error.text);
		return;
	}
	client->state = STATE_GREETING;
	uint64_t cap = client->target->max_bytes_per_s;
	limit_rate(client, 0);
	if (cap)
		mws_client_send(client,
				&(struct mws_msg){ .type = MWS_RATE_LIMIT, .rate_limit = { cap } });
	send_request(client,
		     &(struct mws_msg){ .type = MWS_QUERY,
					.query = { .version = MWS_PROTOCOL_VERSION,
						   .role = MWS_ROLE_TERMINAL,
						   .capabilities = client->target->capabilities,
						   .encoding = client->target->encoding } });
}

static void send_password(struct mws_client *client, const char *password)
{
	uint8_t space[MWS_MAX_USER_LENGTH + MWS_MAX_ANSWER_SIZE + 2];
	struct mws_writer credential = { .data = space, .capacity = sizeof(space) };
	mws_password_credential_write(mws_text(client->target->user), mws_text(password),
				      &credential);
	client->password_tries++;
	send_request(client,
		     &(struct mws_msg){ .type = MWS_AUTH_RESPONSE,
					.auth_response = { mws_text(MWS_MECHANISM_PAM),
							   mws_written(&credential) } });
	explicit_bzero(space, sizeof(space));
}

static void confirm_host(struct mws_client *client, const char *answer)
{
	if (answer &&
	    (strcasecmp(answer, "yes") == 0 || strcmp(answer, client->scope.host.text) == 0))
		greet(client, true);
	else if (answer && *answer && strcasecmp(answer, "no") != 0)
		ask(client, QUESTION_HOST, "Type yes, no or the fingerprint: ", false);
	else
		end(client,
		    "%s is not a known host, and its key %s was not confirmed; answer yes, or use -o "
		    "StrictHostKeyChecking=accept-new",
		    client->target->host, client->scope.host.text);
}

void mws_client_answer(struct mws_client *client, const char *answer)
{
	enum question question = client->asking;
	client->asking = QUESTION_NONE;
	if (!question || client->state == STATE_ENDED)
		return;
	if (question == QUESTION_HOST)
		confirm_host(client, answer);
	else if (question == QUESTION_PASSPHRASE)
		mws_key_login_answer(client->key_login, answer);
	else if (!answer && question == QUESTION_PASSWORD)
		end(client, "no password was given, and %s", client->key_failure.text);
	else if (!answer)
		end(client, "a question from %s was not answered", client->target->host);
	else if (strlen(answer) > MWS_MAX_ANSWER_SIZE)
		end(client, "the answer is longer than %d bytes", MWS_MAX_ANSWER_SIZE);
	else if (question == QUESTION_PASSWORD)
		send_password(client, answer);
	else
		send_request(client,
			     &(struct mws_msg){ .type = MWS_AUTH_REPLY,
						.auth_reply = { mws_text(answer) } });
}

/* The invitation alone vouches for the host, and known_hosts learns nothing from it. */
static enum mws_host_verdict check_invited_host(const struct mws_client *client,
						struct mws_error *why)
{
	if (mws_fingerprint_equal(&client->scope.host, &client->target->invitation->host))
		return MWS_VERDICT_TRUST;
	mws_fail(why,
		 "the invitation is not for the key that %s has, %s: it is another host's or was "
		 "mistyped, or someone is posing as that host",
		 client->target->host, client->scope.host.text);
	return MWS_VERDICT_REFUSE;
}

static enum mws_host_verdict check_host(struct mws_client *client, X509 *certificate,
					struct mws_error *question)
{
	enum mws_host_verdict verdict = MWS_VERDICT_REFUSE;
	if (!mws_fingerprint_certificate(&client->scope.host, certificate))
		mws_fail(question, "the certificate of %s is damaged", client->target->host);
	else if (client->target->invitation)
		verdict = check_invited_host(client, question);
	else if (mws_dialer_get_greeting(client->dialer))
		verdict = MWS_VERDICT_TRUST;
	else
		verdict = mws_host_check_certificate(client->target, certificate,
						     mws_dialer_get_dane(client->dialer), question);
	if (verdict == MWS_VERDICT_REFUSE)
		end(client, "%s", question->text);
	return verdict;
}

/* An impostor is turned away before it sees the device's certificate. */
static bool handle_verify(void *data, X509 *certificate)
{
	struct mws_error question;
	return check_host(data, certificate, &question) != MWS_VERDICT_REFUSE;
}

/* A new key is learnt only now that the host has proved to hold it. */
static void handle_secured(void *data)
{
	struct mws_client *client = data;
	const struct mws_assoc *assoc = mws_dialer_get_assoc(client->dialer);
	memcpy(client->scope.binding, mws_assoc_get_binding(assoc).data, MWS_BINDING_SIZE);
	struct mws_error question;
	enum mws_host_verdict verdict =
		check_host(client, mws_assoc_get_peer_certificate(assoc), &question);
	mws_log(MWS_LOG_DEBUG, "the host's key is %s", client->scope.host.text);
	if (client->state != STATE_DIALING)
		return;
	if (verdict == MWS_VERDICT_ASK) {
		client->state = STATE_CONFIRMING_HOST;
		ask(client, QUESTION_HOST, question.text, false);
	} else {
		greet(client, verdict == MWS_VERDICT_LEARN);
	}
}

void mws_device_format_line(const struct mws_identity *device, char *line, size_t capacity)
{
	char name[MWS_MAX_HOST_LENGTH + 1] = "";
	gethostname(name, sizeof(name) - 1);
	snprintf(line, capacity, "%s %s", device->fingerprint.text, name);
}

/* Each refusal ends its association, so the next try needs another. */
static void handle_denial(struct mws_client *client)
{
	if (!client->keys_failed)
		mws_key_login_explain_refusal(client->key_login, &client->key_failure);
	client->keys_failed = true;
	if ((!client->may_use_password && !client->may_use_greeter) || client->asking)
		end(client, "%s", client->key_failure.text);
	else if (client->password_tries == PASSWORD_TRIES)
		end(client, "%s does not accept that password for user %s", client->target->host,
		    client->target->user);
	else
		client->must_redial = true;
	if (client->must_redial && client->password_tries)
		mws_log(MWS_LOG_INFO, "permission denied; try again");
}

static void handle_error(struct mws_client *client, const struct mws_msg_error *error)
{
	const char *host = client->target->host;
	struct mws_error words;
	bool denied = error->error_code == MWS_ERROR_POLICY && client->key_login &&
		!client->target->invitation;
	bool is_direct = client->target->access == MWS_ACCESS_DIRECT;
	if (denied && error->offending_type == MWS_QUERY) {
		mws_device_format_line(client->device, words.text, sizeof(words.text));
		end(client,
		    "%s does not know this device; use mwsc --enroll, or add this line to "
		    "~/.config/mws/authorized_devices there: %s",
		    host, words.text);
	} else if (denied && is_direct && error->offending_type == MWS_AUTH_RESPONSE) {
		handle_denial(client);
	} else {
		end(client, "%s says: %.*s", host, MWS_TEXT_ARGS(error->description));
	}
}

static bool offers(struct mws_bytes mechanisms, const char *name)
{
	struct mws_reader reader = { .rest = mechanisms };
	for (size_t count = mws_read_uint(&reader, 1); count; count--)
		if (mws_bytes_equal(mws_read_string(&reader, 1), mws_text(name)))
			return true;
	return false;
}

/* The host's words follow its name, so that they cannot pass for a question of ours. */
static bool handle_prompt(struct mws_client *client, const struct mws_msg_auth_prompt *prompt,
			  struct mws_fault *fault)
{
	if (!client->responded || client->asking || client->target->invitation)
		return mws_fatal(fault, MWS_ERROR_PROTOCOL, "a prompt came out of turn");
	char text[2 * MWS_MAX_PROMPT_SIZE];
	snprintf(text, sizeof(text), "(%s@%s) %.*s", client->target->user, client->target->host,
		 MWS_TEXT_ARGS(prompt->text));
	mws_utf8_sanitize(text, sizeof(text), text, strlen(text));
	if (prompt->style == MWS_PROMPT_NOTICE)
		mws_log(MWS_LOG_INFO, "%s", text);
	else if (client->target->batch)
		end(client, "BatchMode is on, and the host has a question: %s", text);
	else
		ask(client, QUESTION_PROMPT, text, prompt->style == MWS_PROMPT_SECRET);
	return true;
}

/* Whoever holds a tunnel's end is proved by that. */
static bool respond_by_greeting(struct mws_client *client, const struct mws_greeting *greeting)
{
	const char *mechanism =
		*greeting->ticket.text ? MWS_MECHANISM_TICKET : MWS_MECHANISM_PEERCRED;
	client->state = STATE_LOGIN;
	send_request(client,
		     &(struct mws_msg){ .type = MWS_AUTH_RESPONSE,
					.auth_response = { mws_text(mechanism),
							   mws_text(greeting->ticket.text) } });
	return true;
}

static bool respond_as_guest(struct mws_client *client)
{
	uint8_t space[MWS_PASS_SIZE + 1 + MWS_MAX_GUEST_NAME];
	struct mws_writer credential = { .data = space, .capacity = sizeof(space) };
	mws_guest_credential_write(&client->target->invitation->pass, client->target->user,
				   &credential);
	client->state = STATE_LOGIN;
	send_request(client,
		     &(struct mws_msg){ .type = MWS_AUTH_RESPONSE,
					.auth_response = { mws_text(MWS_MECHANISM_GUEST),
							   mws_written(&credential) } });
	return true;
}

static bool handle_login_message(struct mws_client *client, const struct mws_msg *msg,
				 struct mws_fault *fault)
{
	switch (msg->type) {
	case MWS_AUTH_NONCE:
		memcpy(client->scope.nonce, msg->auth_nonce.nonce.data, MWS_NONCE_SIZE);
		client->has_nonce = true;
		return true;
	case MWS_AUTH_CHALLENGE:
		if (client->target->invitation)
			return respond_as_guest(client);
		if (mws_dialer_get_greeting(client->dialer))
			return respond_by_greeting(client, mws_dialer_get_greeting(client->dialer));
		if (!client->has_nonce ||
		    !offers(msg->auth_challenge.mechanisms, MWS_MECHANISM_SSHKEY))
			return mws_fatal(fault, MWS_ERROR_PROTOCOL,
					 "it offers no login by SSH key");
		client->state = STATE_LOGIN;
		client->may_use_password = !client->target->batch &&
			offers(msg->auth_challenge.mechanisms, MWS_MECHANISM_PAM);
		client->may_use_greeter = client->target->greeter_policy &&
			offers(msg->auth_challenge.mechanisms, MWS_MECHANISM_GREETER);
		if (client->may_use_greeter &&
		    client->target->greeter_policy == MWS_GREETER_POLICY_FIRST)
			ask_for_greeter(client, NULL);
		else if (client->keys_failed)
			fall_back_on_password(client);
		else
			mws_key_login_begin(client->key_login, &client->scope);
		return true;
	case MWS_AUTH_PROMPT:
		return handle_prompt(client, &msg->auth_prompt, fault);
	case MWS_AUTH_KEY_ANSWER:
		return mws_key_login_handle_answer(client->key_login, msg->auth_key_answer.accepted,
						   fault);
	case MWS_SURFACE_CAPS:
		client->capabilities =
			client->target->capabilities & msg->surface_caps.capabilities;
		return msg->surface_caps.version >= MWS_PROTOCOL_VERSION ||
			mws_fatal(fault, MWS_ERROR_PROTOCOL,
				  "its protocol version, %u, is too old; upgrade mwsd there",
				  msg->surface_caps.version);
	case MWS_SESSION_INFO:
		if (client->asking)
			return mws_fatal(fault, MWS_ERROR_PROTOCOL,
					 "a session came before the login");
		mws_key_login_destroy(client->key_login);
		client->key_login = NULL;
		client->state = STATE_ACTIVE;
		client->listener->ready(client->data, &msg->session_info);
		return true;
	case MWS_SESSION_RESUME_OFFER:
		return mws_stay_add_offer(&client->stay, msg->session_resume_offer.sessions, fault);
	case MWS_AUDIO_CAPS:
		client->audio_caps = msg->audio_caps;
		return true;
	default:
		return mws_msg_unsupported(msg, fault);
	}
}

static bool handle_message(struct mws_client *client, struct mws_frame frame,
			   struct mws_fault *fault)
{
	static const enum mws_phase phases[] = { [STATE_GREETING] = MWS_PHASE_GREETING,
						 [STATE_LOGIN] = MWS_PHASE_LOGIN,
						 [STATE_ACTIVE] = MWS_PHASE_ACTIVE };
	/* Before our greeting no phase applies, yet the host may have an error to report. */
	bool early = client->state < STATE_GREETING;
	struct mws_msg msg;
	if (!mws_msg_receive(frame, MWS_FROM_SERVER,
			     early ? MWS_PHASE_GREETING : phases[client->state], &msg, fault))
		return false;
	if (msg.type == MWS_ERROR && (msg.error.fatal || client->state != STATE_ACTIVE)) {
		handle_error(client, &msg.error);
		return true;
	}
	if (msg.type == MWS_RATE_LIMIT) {
		limit_rate(client, msg.rate_limit.bytes_per_s);
		return true;
	}
	if (early)
		return mws_fatal(fault, MWS_ERROR_PROTOCOL, "%s came before QUERY",
				 mws_msg_name(msg.type));
	if (client->state != STATE_ACTIVE)
		return handle_login_message(client, &msg, fault);
	bool is_current;
	return mws_stay_sort(&client->stay, frame, &msg, &is_current, fault) &&
		(!is_current || client->listener->message(client->data, &msg, fault));
}

static void take_frame(void *data, struct mws_frame frame)
{
	struct mws_client *client = data;
	struct mws_fault fault;
	if (client->state == STATE_ENDED || client->must_redial ||
	    handle_message(client, frame, &fault))
		return;
	mws_log(MWS_LOG_DEBUG, "refused a message: %s", fault.error.text);
	/* Never answer an error with an error: two ends could go on for ever. */
	if (fault.type != MWS_ERROR) {
		struct mws_msg error = mws_fault_message(&fault);
		mws_client_send(client, &error);
	}
	if (fault.fatal)
		end(client, "cannot go on with %s: %s", client->target->host, fault.error.text);
}

static void handle_frame(void *data, struct mws_frame frame)
{
	struct mws_client *client = data;
	uint32_t moves = client->stay.marks.current;
	take_frame(client, frame);
	if (client->stay.marks.current != moves)
		mws_stay_replay(&client->stay, take_frame, client);
}

static void handle_ended(void *data, enum mws_assoc_end how, const char *reason)
{
	struct mws_client *client = data;
	if (client->must_redial)
		return;
	client->cut_off |= client->state != STATE_ENDED && how != MWS_ASSOC_UNTRUSTED;
	if (client->state == STATE_DIALING)
		end(client, "%s", reason);
	else if (how == MWS_ASSOC_CLOSED)
		end(client, "%s closed the connection; see mwsd's log there", client->target->host);
	else
		end(client, "lost the connection to %s: %s", client->target->host, reason);
}

static const struct mws_assoc_listener assoc_listener = { handle_verify, handle_secured,
							  handle_frame, handle_ended };

static struct mws_dialer *dial(struct mws_client *client, struct mws_error *error)
{
	return mws_dialer_create(client->target, client->device, &assoc_listener, client, error);
}

static void redial(struct mws_client *client)
{
	struct mws_error error;
	struct mws_dialer *dialer = dial(client, &error);
	client->must_redial = client->has_nonce = client->responded = false;
	if (!dialer) {
		end(client, "%s", error.text);
		return;
	}
	mws_dialer_destroy(client->dialer);
	client->dialer = dialer;
	client->state = STATE_DIALING;
}

struct mws_client *mws_client_create(const struct mws_target *target,
				     const struct mws_identity *device,
				     const struct mws_client_listener *listener, void *data,
				     struct mws_error *error)
{
	struct mws_client *client = malloc(sizeof(*client));
	if (!client) {
		mws_fail(error, "out of memory");
		return NULL;
	}
	*client = (struct mws_client){
		.target = target, .device = device, .listener = listener, .data = data
	};
	mws_stay_init(&client->stay);
	client->dialer = dial(client, error);
	if (client->dialer)
		client->key_login =
			mws_key_login_create(target, &key_login_listener, client, error);
	if (client->key_login)
		return client;
	mws_client_destroy(client);
	return NULL;
}

void mws_client_destroy(struct mws_client *client)
{
	if (!client)
		return;
	mws_key_login_destroy(client->key_login);
	mws_dialer_destroy(client->dialer);
	mws_stay_finish(&client->stay);
	explicit_bzero(&client->scope, sizeof(client->scope));
	free(client);
}

static int key_login_fd(const struct mws_client *client)
{
	return client->state < STATE_ACTIVE ? mws_key_login_get_fd(client->key_login) : -1;
}

/* A link may keep the association alive for an mwsd that has hung. */
static int64_t reply_deadline_us(const struct mws_client *client)
{
	bool waiting = client->state == STATE_GREETING ||
		(client->state == STATE_LOGIN && !client->asking && key_login_fd(client) < 0);
	return waiting ? client->reply_due_us : MWS_NEVER;
}

int64_t mws_client_prepare(struct mws_client *client, struct pollfd fds[MWS_CLIENT_FD_COUNT])
{
	if (client->must_redial)
		redial(client);
	int64_t dialer_us = mws_dialer_prepare(client->dialer, fds);
	int64_t reply_us = reply_deadline_us(client);
	fds[MWS_DIALER_FD_COUNT] = (struct pollfd){ .fd = key_login_fd(client), .events = POLLIN };
	return client->must_redial ? 0 : MWS_MIN(dialer_us, reply_us);
}

void mws_client_dispatch(struct mws_client *client, const struct pollfd fds[MWS_CLIENT_FD_COUNT])
{
	mws_dialer_dispatch(client->dialer, fds);
	if (fds[MWS_DIALER_FD_COUNT].revents && client->state < STATE_ACTIVE)
		mws_key_login_dispatch(client->key_login);
	if (reply_deadline_us(client) > mws_now_us())
		return;
	client->cut_off = true;
	end(client, "%s stopped answering during login; see mwsd's log there",
	    client->target->host);
}

uint32_t mws_client_get_capabilities(const struct mws_client *client)
{
	return client->capabilities;
}

const struct mws_msg_audio_caps *mws_client_get_audio_caps(const struct mws_client *client)
{
	return &client->audio_caps;
}

struct mws_assoc_stats mws_client_get_stats(const struct mws_client *client)
{
	return mws_assoc_get_stats(mws_dialer_get_assoc(client->dialer));
}

const struct mws_session_entry *mws_client_get_offer(const struct mws_client *client, size_t *count)
{
	*count = client->stay.offer_count;
	return client->stay.offer;
}

bool mws_client_was_cut_off(const struct mws_client *client)
{
	return client->cut_off;
}
