#include "compositor/daemon/login.h"

#include "compositor/daemon/devices.h"
#include "compositor/daemon/visit.h"
#include "compositor/ipc/helper.h"
#include "protocol/transfer/types.h"
#include <openssl/rand.h>
#include <openssl/x509.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define CAPABILITIES (MWS_CAP_WINDOWS | MWS_CAP_AV1 | MWS_CAP_STDIO)

enum stage {
	STAGE_NEW,
	STAGE_SIGNED,
	STAGE_SECURED,
	STAGE_CHALLENGED,
	STAGE_CHECKING,
	STAGE_ATTACHED,
};

struct login {
	struct wl_list link;
	struct logins *logins;
	struct peer *peer;
	struct wl_event_source *timer;
	char origin[96];
	enum stage stage;
	struct claimant claimant;
	struct check *check; /* from the challenge to the verdict */
	char user[MWS_MAX_USER_LENGTH + 1]; /* as claimed, until proved */
	const char *mechanism;
	struct mws_login_scope scope;
	struct mws_msg_query query;
	unsigned key_queries;
	struct visit visit;
	/* Logged only if the login comes to nothing: most terminals offer some keys in vain. */
	struct mws_error first_refusal;
};

static void login_destroy(struct login *login)
{
	if (login->stage != STAGE_ATTACHED && *login->first_refusal.text)
		mws_log(MWS_LOG_INFO, "refused %s: user \"%s\", device %s: %s", login->origin,
			login->user,
			*login->claimant.device.text ? login->claimant.device.text : "none",
			login->first_refusal.text);
	if (login->timer)
		wl_event_source_remove(login->timer);
	check_destroy(login->check);
	visit_finish(&login->visit);
	peer_destroy(login->peer);
	wl_list_remove(&login->link);
	free(login);
}

/* For a fault that no request is waiting to hear of. */
static void login_abort(struct login *login, const struct mws_fault *fault)
{
	struct mws_msg msg = mws_fault_message(fault);
	peer_send(login->peer, &msg);
	login_destroy(login);
}

static void note_user(struct login *login, struct mws_bytes user)
{
	snprintf(login->user, sizeof(login->user), "%.*s", MWS_TEXT_ARGS(user));
}

static bool handle_sign(struct login *login, const struct mws_msg *msg, struct mws_fault *fault)
{
	uint8_t space[128];
	struct mws_writer signature = { .data = space, .capacity = sizeof(space) };
	if (!mws_identity_sign(login->logins->host, msg->link_sign.digest, &signature))
		return mws_fatal(fault, MWS_ERROR_RESOURCE, "cannot sign with the host key");
	peer_send(login->peer,
		  &(struct mws_msg){ .type = MWS_LINK_SIGNATURE,
				     .link_signature = { mws_written(&signature) } });
	return true;
}

static bool handle_secured(struct login *login, const struct mws_msg *msg, struct mws_fault *fault)
{
	struct mws_bytes der = msg->link_secured.certificate;
	X509 *certificate = d2i_X509(NULL, &der.data, der.size);
	bool named =
		certificate && mws_fingerprint_certificate(&login->claimant.device, certificate);
	X509_free(certificate);
	memcpy(login->scope.binding, msg->link_secured.binding.data, sizeof(login->scope.binding));
	login->scope.host = login->logins->host->fingerprint;
	return named || mws_fatal(fault, MWS_ERROR_PROTOCOL, "the device's certificate is damaged");
}

/* For a user who is proved, by whatever mechanism. */
static bool attach_new_session(struct login *login, const char *user, struct mws_fault *fault)
{
	uint32_t capabilities =
		CAPABILITIES | mws_clipboard_capabilities(login->logins->settings->clipboard);
	int cap = login->logins->settings->max_bytes_per_s;
	if (cap)
		peer_send(login->peer,
			  &(struct mws_msg){ .type = MWS_RATE_LIMIT, .rate_limit = { cap } });
	peer_send(login->peer,
		  &(struct mws_msg){ .type = MWS_SURFACE_CAPS,
				     .surface_caps = { MWS_PROTOCOL_VERSION, capabilities } });
	peer_send(login->peer, &(struct mws_msg){ .type = MWS_AUDIO_CAPS, .audio_caps = { 0 } });
	login->visit = (struct visit){ .sessions = login->logins->sessions,
				       .link = login->peer,
				       .origin = login->origin,
				       .address = login->claimant.address,
				       .device = login->claimant.device.text,
				       .capabilities = login->query.capabilities & capabilities,
				       .encoding = login->query.encoding };
	if (!visit_begin(&login->visit, user, &login->first_refusal))
		return mws_fatal(fault, MWS_ERROR_RESOURCE, "%s", login->first_refusal.text);
	wl_event_source_timer_update(login->timer, 0);
	mws_log(MWS_LOG_INFO, "accepted %s: user %s, device %s, session %u, by %s", login->origin,
		user, login->claimant.device.text, login->visit.session_id, login->mechanism);
	return true;
}

static void handle_key_answer(void *data, const char *refusal)
{
	struct login *login = data;
	if (refusal)
		mws_log(MWS_LOG_DEBUG, "%s offered %s", login->origin, refusal);
	if (refusal && !*login->first_refusal.text)
		mws_fail(&login->first_refusal, "%s", refusal);
	peer_send(
		login->peer,
		&(struct mws_msg){ .type = MWS_AUTH_KEY_ANSWER, .auth_key_answer = { !refusal } });
}

static void handle_prompt(void *data, const struct mws_msg_auth_prompt *prompt)
{
	struct login *login = data;
	peer_send(login->peer,
		  &(struct mws_msg){ .type = MWS_AUTH_PROMPT, .auth_prompt = *prompt });
}

static void handle_accepted(void *data, const char *user)
{
	struct login *login = data;
	note_user(login, mws_text(user));
	check_destroy(login->check);
	login->check = NULL;
	struct mws_fault fault = { .type = MWS_AUTH_RESPONSE };
	if (attach_new_session(login, login->user, &fault))
		login->stage = STAGE_ATTACHED;
	else
		login_abort(login, &fault);
}

/* A device that fails its probation hears what it would have heard at once. */
static void handle_refused(void *data, bool unknown_device, const char *why)
{
	struct login *login = data;
	struct mws_fault fault = { .type = unknown_device ? MWS_QUERY : MWS_AUTH_RESPONSE };
	mws_fatal(&fault, MWS_ERROR_POLICY,
		  unknown_device ? "unknown device" : "permission denied");
	mws_fail(&login->first_refusal, "%s%s", unknown_device ? "unknown device: " : "", why);
	login_abort(login, &fault);
}

static const struct check_listener check_listener = { handle_key_answer, handle_prompt,
						      handle_accepted, handle_refused };

static bool begin_key(struct login *login, struct mws_bytes bytes)
{
	struct mws_credential credential;
	if (!mws_credential_parse(&credential, bytes))
		return false;
	note_user(login, credential.user);
	check_key(login->check, &credential, &login->scope);
	return true;
}

static bool offers_password(const struct login *login)
{
	return getuid() == 0 && login->logins->settings->passwords;
}

static bool begin_password(struct login *login, struct mws_bytes bytes)
{
	struct mws_bytes user, password;
	if (!mws_password_credential_parse(bytes, &user, &password))
		return false;
	note_user(login, user);
	check_password(login->check, user, password);
	return true;
}

static const struct mechanism {
	const char *name;
	bool (*is_offered)(const struct login *login); /* null for always */
	/* Hands the credential to the check. False if it is malformed. */
	bool (*begin)(struct login *login, struct mws_bytes credential);
} mechanisms[] = {
	{ MWS_MECHANISM_SSHKEY, NULL, begin_key },
	{ MWS_MECHANISM_PAM, offers_password, begin_password },
};

static bool is_offered(const struct login *login, const struct mechanism *mechanism)
{
	return !mechanism->is_offered || mechanism->is_offered(login);
}

static bool send_challenge(struct login *login, struct mws_fault *fault)
{
	if (RAND_bytes(login->scope.nonce, MWS_NONCE_SIZE) <= 0)
		return mws_fatal(fault, MWS_ERROR_RESOURCE, "the host has no random numbers");
	peer_send(login->peer,
		  &(struct mws_msg){ .type = MWS_AUTH_NONCE,
				     .auth_nonce = { { login->scope.nonce, MWS_NONCE_SIZE } } });
	uint8_t space[1 + MWS_LENGTH(mechanisms) * (1 + MWS_MAX_MECHANISM_NAME)];
	struct mws_writer names = { .data = space, .capacity = sizeof(space) };
	mws_write_uint(&names, 1, 0);
	for (const struct mechanism *m = mechanisms; m < mechanisms + MWS_LENGTH(mechanisms); m++) {
		if (!is_offered(login, m))
			continue;
		mws_write_string(&names, 1, mws_text(m->name));
		space[0]++;
	}
	peer_send(login->peer,
		  &(struct mws_msg){ .type = MWS_AUTH_CHALLENGE,
				     .auth_challenge = { mws_written(&names) } });
	return true;
}

static bool handle_query(struct login *login, const struct mws_msg *msg, struct mws_fault *fault)
{
	struct mws_error refusal;
	if (!devices_admit(login->logins->settings, &login->claimant, &refusal)) {
		mws_fail(&login->first_refusal, "unknown device: %s", refusal.text);
		return mws_fatal(fault, MWS_ERROR_POLICY, "unknown device");
	}
	if (msg->query.version < MWS_PROTOCOL_VERSION)
		return mws_fatal(fault, MWS_ERROR_PROTOCOL,
				 "protocol version %u is too old: this host speaks version %d",
				 msg->query.version, MWS_PROTOCOL_VERSION);
	if (msg->query.role != MWS_ROLE_TERMINAL)
		return mws_fatal(fault, MWS_ERROR_PROTOCOL, "only terminals may log in");
	login->query = msg->query;
	/* Now, so that its helper starts while the challenge travels. */
	login->check = check_create(login->logins->checks, &login->claimant, &check_listener, login,
				    &login->first_refusal);
	if (!login->check)
		return mws_fatal(fault, MWS_ERROR_RESOURCE, "cannot check logins; see mwsd's log");
	return send_challenge(login, fault);
}

static bool handle_key_query(struct login *login, const struct mws_msg *msg,
			     struct mws_fault *fault)
{
	if (++login->key_queries > MWS_MAX_KEY_QUERIES)
		return mws_fatal(fault, MWS_ERROR_POLICY, "more than %d keys were offered",
				 MWS_MAX_KEY_QUERIES);
	note_user(login, msg->auth_key_query.user);
	check_ask_key(login->check, &msg->auth_key_query);
	return true;
}

static bool handle_response(struct login *login, const struct mws_msg *msg, struct mws_fault *fault)
{
	const struct mws_msg_auth_response *response = &msg->auth_response;
	for (const struct mechanism *m = mechanisms; m < mechanisms + MWS_LENGTH(mechanisms); m++) {
		if (!mws_bytes_equal(response->mechanism, mws_text(m->name)) ||
		    !is_offered(login, m))
			continue;
		login->mechanism = m->name;
		return m->begin(login, response->credential) ||
			mws_fatal(fault, MWS_ERROR_PROTOCOL, "the credential is malformed");
	}
	return mws_fatal(fault, MWS_ERROR_PROTOCOL, "mechanism %.*s was not offered",
			 MWS_TEXT_ARGS(response->mechanism));
}

static bool handle_reply(struct login *login, const struct mws_msg *msg, struct mws_fault *fault)
{
	return check_reply(login->check, msg->auth_reply.answer) ||
		mws_fatal(fault, MWS_ERROR_PROTOCOL, "an answer was not asked for");
}

static bool handle_visit(struct login *login, const struct mws_msg *msg, struct mws_fault *fault)
{
	return visit_handle(&login->visit, msg, fault);
}

/* All that mwsd will do for a link. Each request is good at one stage, and leads to the next. */
static const struct request {
	uint16_t type;
	enum stage stage, next;
	bool (*handle)(struct login *login, const struct mws_msg *msg, struct mws_fault *fault);
} requests[] = {
	{ MWS_LINK_SIGN, STAGE_NEW, STAGE_SIGNED, handle_sign },
	{ MWS_LINK_SECURED, STAGE_SIGNED, STAGE_SECURED, handle_secured },
	{ MWS_QUERY, STAGE_SECURED, STAGE_CHALLENGED, handle_query },
	{ MWS_AUTH_KEY_QUERY, STAGE_CHALLENGED, STAGE_CHALLENGED, handle_key_query },
	{ MWS_AUTH_RESPONSE, STAGE_CHALLENGED, STAGE_CHECKING, handle_response },
	{ MWS_AUTH_REPLY, STAGE_CHECKING, STAGE_CHECKING, handle_reply },
	{ MWS_SESSION_RESUME_REQUEST, STAGE_ATTACHED, STAGE_ATTACHED, handle_visit },
	{ MWS_SESSION_END, STAGE_ATTACHED, STAGE_ATTACHED, handle_visit },
};

static bool serve(struct login *login, const struct mws_msg *msg, struct mws_fault *fault)
{
	for (const struct request *r = requests; r < requests + MWS_LENGTH(requests); r++) {
		if (r->type != msg->type || r->stage != login->stage)
			continue;
		if (!r->handle(login, msg, fault))
			return false;
		login->stage = r->next;
		return true;
	}
	/* Only a link that has gone wrong sends its own requests out of turn. */
	if (msg->type >= MWS_OPCODE_PRIVATE_FIRST)
		return mws_fatal(fault, MWS_ERROR_PROTOCOL, "%s is out of turn",
				 mws_msg_name(msg->type));
	return mws_refuse(fault, MWS_ERROR_SESSION, "%s is not valid now", mws_msg_name(msg->type));
}

static bool handle_message(void *data, const struct mws_msg *msg, struct mws_fault *fault)
{
	struct login *login = data;
	if (serve(login, msg, fault))
		return true;
	if (fault->fatal && !*login->first_refusal.text)
		login->first_refusal = fault->error;
	return false;
}

static void handle_closed(void *data)
{
	login_destroy(data);
}

static const struct peer_listener link_listener = { handle_message, handle_closed };

static int handle_timeout(void *data)
{
	struct login *login = data;
	struct mws_fault fault = { 0 };
	mws_fatal(&fault, MWS_ERROR_SESSION, "no login within %d seconds (LoginGraceTime)",
		  login->logins->settings->login_grace_s);
	login->first_refusal = fault.error;
	login_abort(login, &fault);
	return 0;
}

static int count_startups(const struct logins *logins)
{
	int count = 0;
	const struct login *login;
	wl_list_for_each(login, &logins->list, link)
		count += login->stage != STAGE_ATTACHED;
	return count;
}

void logins_add(struct logins *logins, int fd, const struct mws_msg_link_started *link)
{
	bool has_room = count_startups(logins) < logins->settings->max_startups;
	struct login *login = has_room ? calloc(1, sizeof(*login)) : NULL;
	if (!login) {
		mws_log(MWS_LOG_INFO, "refused %.*s port %u: %s", MWS_TEXT_ARGS(link->address),
			link->port,
			has_room ? "out of memory" : "too many logins in progress (MaxStartups)");
		close(fd);
		return;
	}
	login->logins = logins;
	snprintf(login->claimant.address, sizeof(login->claimant.address), "%.*s",
		 MWS_TEXT_ARGS(link->address));
	snprintf(login->origin, sizeof(login->origin), "%s port %u", login->claimant.address,
		 link->port);
	wl_list_insert(&logins->list, &login->link);
	login->peer = peer_create(logins->loop, fd, HELPER_MAX_BACKLOG, &link_listener, login);
	login->timer = wl_event_loop_add_timer(logins->loop, handle_timeout, login);
	if (login->peer && login->timer) {
		wl_event_source_timer_update(login->timer, logins->settings->login_grace_s * 1000);
		return;
	}
	mws_fail(&login->first_refusal, "out of memory, or too many open files");
	login_destroy(login);
}

void logins_finish(struct logins *logins)
{
	struct login *login, *next;
	wl_list_for_each_safe(login, next, &logins->list, link)
		login_destroy(login);
}
