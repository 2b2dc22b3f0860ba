#include "compositor/daemon/login.h"

#include "compositor/ipc/helper.h"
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
	STAGE_ATTACHED,
};

struct login {
	struct wl_list link;
	struct logins *logins;
	struct peer *peer;
	struct wl_event_source *timer;
	char origin[96];
	enum stage stage;
	struct mws_fingerprint device;
	struct mws_login_scope scope;
	struct mws_msg_query query;
	unsigned key_queries;
	/* Logged only if the login comes to nothing: most terminals offer some keys in vain. */
	struct mws_error first_refusal;
};

static void login_destroy(struct login *login)
{
	if (login->stage != STAGE_ATTACHED && *login->first_refusal.text)
		mws_log(MWS_LOG_INFO, "refused %s: %s", login->origin, login->first_refusal.text);
	if (login->timer)
		wl_event_source_remove(login->timer);
	peer_destroy(login->peer);
	wl_list_remove(&login->link);
	free(login);
}

static void describe_key_refusal(struct mws_error *refusal, struct mws_bytes user,
				 struct mws_bytes public_key)
{
	struct mws_fingerprint key = { "" };
	mws_fingerprint_bytes(&key, public_key);
	mws_fail(refusal, "key %s for user \"%.*s\": %s", key.text, MWS_TEXT_ARGS(user),
		 refusal->text);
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
	bool named = certificate && mws_fingerprint_certificate(&login->device, certificate);
	X509_free(certificate);
	memcpy(login->scope.binding, msg->link_secured.binding.data, sizeof(login->scope.binding));
	login->scope.host = login->logins->host->fingerprint;
	return named || mws_fatal(fault, MWS_ERROR_PROTOCOL, "the device's certificate is damaged");
}

static bool send_challenge(struct login *login, struct mws_fault *fault)
{
	if (RAND_bytes(login->scope.nonce, MWS_NONCE_SIZE) <= 0)
		return mws_fatal(fault, MWS_ERROR_RESOURCE, "the host has no random numbers");
	peer_send(login->peer,
		  &(struct mws_msg){ .type = MWS_AUTH_NONCE,
				     .auth_nonce = { { login->scope.nonce, MWS_NONCE_SIZE } } });
	uint8_t space[2 + MWS_MAX_MECHANISM_NAME];
	struct mws_writer mechanisms = { .data = space, .capacity = sizeof(space) };
	mws_write_uint(&mechanisms, 1, 1);
	mws_write_string(&mechanisms, 1, mws_text(MWS_MECHANISM_SSHKEY));
	peer_send(login->peer,
		  &(struct mws_msg){ .type = MWS_AUTH_CHALLENGE,
				     .auth_challenge = { mws_written(&mechanisms) } });
	return true;
}

static bool handle_query(struct login *login, const struct mws_msg *msg, struct mws_fault *fault)
{
	struct mws_error refusal;
	if (!auth_check_device(login->logins->auth, &login->device, &refusal)) {
		mws_fail(&login->first_refusal, "device %s: %s", login->device.text, refusal.text);
		return mws_fatal(fault, MWS_ERROR_POLICY, "unknown device");
	}
	if (msg->query.version < MWS_PROTOCOL_VERSION)
		return mws_fatal(fault, MWS_ERROR_PROTOCOL,
				 "protocol version %u is too old: this host speaks version %d",
				 msg->query.version, MWS_PROTOCOL_VERSION);
	if (msg->query.role != MWS_ROLE_TERMINAL)
		return mws_fatal(fault, MWS_ERROR_PROTOCOL, "only terminals may log in");
	login->query = msg->query;
	return send_challenge(login, fault);
}

static bool handle_key_query(struct login *login, const struct mws_msg *msg,
			     struct mws_fault *fault)
{
	if (++login->key_queries > MWS_MAX_KEY_QUERIES)
		return mws_fatal(fault, MWS_ERROR_POLICY, "more than %d keys were offered",
				 MWS_MAX_KEY_QUERIES);
	const struct mws_msg_auth_key_query *query = &msg->auth_key_query;
	struct mws_error refusal;
	bool accepted =
		auth_check_key(login->logins->auth, query->user, query->public_key, &refusal);
	if (!accepted) {
		describe_key_refusal(&refusal, query->user, query->public_key);
		mws_log(MWS_LOG_DEBUG, "%s offered %s", login->origin, refusal.text);
		if (!*login->first_refusal.text)
			login->first_refusal = refusal;
	}
	peer_send(
		login->peer,
		&(struct mws_msg){ .type = MWS_AUTH_KEY_ANSWER, .auth_key_answer = { accepted } });
	return true;
}

/* For a user who is proved, by whatever mechanism. */
static bool attach_new_session(struct login *login, const char *user, struct mws_fault *fault)
{
	struct mws_msg_attach attach = { .capabilities = login->query.capabilities & CAPABILITIES,
					 .encoding = login->query.encoding };
	int fd = sessions_add(login->logins->sessions, user, &attach, &login->first_refusal);
	if (fd < 0)
		return mws_fatal(fault, MWS_ERROR_RESOURCE, "%s", login->first_refusal.text);
	wl_event_source_timer_update(login->timer, 0);
	int cap = login->logins->settings->max_bytes_per_s;
	if (cap)
		peer_send(login->peer,
			  &(struct mws_msg){ .type = MWS_RATE_LIMIT, .rate_limit = { cap } });
	peer_send(login->peer,
		  &(struct mws_msg){ .type = MWS_SURFACE_CAPS,
				     .surface_caps = { MWS_PROTOCOL_VERSION, CAPABILITIES } });
	peer_send(login->peer, &(struct mws_msg){ .type = MWS_AUDIO_CAPS, .audio_caps = { 0 } });
	peer_send_with_fd(
		login->peer,
		&(struct mws_msg){ .type = MWS_LINK_ATTACH, .link_attach = { attach.attachment } },
		fd);
	peer_send(login->peer,
		  &(struct mws_msg){ .type = MWS_SESSION_INFO,
				     .session_info = { .session_id = attach.session_id,
						       .seat_id = attach.seat_id,
						       .attachment = attach.attachment } });
	mws_log(MWS_LOG_INFO, "accepted %s: user %s, device %s, session %u", login->origin, user,
		login->device.text, attach.session_id);
	return true;
}

static bool handle_response(struct login *login, const struct mws_msg *msg, struct mws_fault *fault)
{
	const struct auth *auth = login->logins->auth;
	if (!mws_bytes_equal(msg->auth_response.mechanism, mws_text(MWS_MECHANISM_SSHKEY)))
		return mws_fatal(fault, MWS_ERROR_PROTOCOL, "mechanism %.*s was not offered",
				 MWS_TEXT_ARGS(msg->auth_response.mechanism));
	struct mws_credential credential;
	if (!mws_credential_parse(&credential, msg->auth_response.credential))
		return mws_fatal(fault, MWS_ERROR_PROTOCOL, "the credential is malformed");
	if (auth_check_credential(auth, &credential, &login->scope, &login->first_refusal))
		return attach_new_session(login, auth->user, fault);
	describe_key_refusal(&login->first_refusal, credential.user, credential.sshsig.public_key);
	return mws_fatal(fault, MWS_ERROR_POLICY, "permission denied");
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
	{ MWS_AUTH_RESPONSE, STAGE_CHALLENGED, STAGE_ATTACHED, handle_response },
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
	struct mws_msg msg = mws_fault_message(&fault);
	peer_send(login->peer, &msg);
	login->first_refusal = fault.error;
	login_destroy(login);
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

void logins_add(struct logins *logins, int fd, const char *origin)
{
	bool has_room = count_startups(logins) < logins->settings->max_startups;
	struct login *login = has_room ? calloc(1, sizeof(*login)) : NULL;
	if (!login) {
		mws_log(MWS_LOG_INFO, "refused %s: %s", origin,
			has_room ? "out of memory" : "too many logins in progress (MaxStartups)");
		close(fd);
		return;
	}
	login->logins = logins;
	snprintf(login->origin, sizeof(login->origin), "%s", origin);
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
