#include "compositor/daemon/login.h"
#include "compositor/daemon/sound.h"

#include "compositor/daemon/devices.h"
#include "compositor/daemon/greeter.h"
#include "compositor/daemon/inquiry.h"
#include "compositor/daemon/knock.h"
#include "compositor/daemon/visit.h"
#include "compositor/ipc/helper.h"
#include "protocol/transfer/types.h"
#include "protocol/util/clock.h"
#include "protocol/util/utf8.h"
#include <openssl/rand.h>
#include <openssl/x509.h>
#include <pwd.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define CAPABILITIES \
	(MWS_CAP_WINDOWS | MWS_CAP_AV1 | MWS_CAP_STDIO | MWS_CAP_DESK | MWS_CAP_LINKS | \
	 MWS_CAP_SOUND | MWS_CAP_QUIET_INPUT | MWS_CAP_SEATS | MWS_CAP_APPS)

#define GUEST_CAPABILITIES \
	(MWS_CAP_GUEST | MWS_CAP_WINDOWS | MWS_CAP_AV1 | MWS_CAP_SOUND | MWS_CAP_QUIET_INPUT)

#define NOT_LOCAL ((uid_t) - 1)

enum stage {
	STAGE_NEW,
	STAGE_SIGNED,
	STAGE_SECURED,
	STAGE_INQUIRING,
	STAGE_CHALLENGED,
	STAGE_CHECKING,
	STAGE_ATTACHED,
	STAGE_GUEST, /* attached as no user, so no request is good */
};

struct login {
	struct wl_list link;
	struct logins *logins;
	struct peer *peer;
	struct wl_event_source *timer;
	char origin[96];
	enum stage stage;
	uid_t local_uid; /* of the process at the other end of a stream */
	X509 *certificate; /* the device's */
	struct inquiry *inquiry;
	struct claimant claimant;
	struct check *check; /* from the challenge to the verdict */
	struct knock *knock; /* in its place, for a guest */
	char user[MWS_MAX_USER_LENGTH + 1]; /* as claimed, until proved */
	const char *mechanism;
	struct mws_login_scope scope;
	struct mws_msg_query query;
	unsigned key_queries;
	struct visit visit;
	struct greeter *greeter; /* while it is open, the stage is still STAGE_CHECKING */
	/* Logged only if the login comes to nothing: most terminals offer some keys in vain. */
	struct mws_error first_refusal;
};

static void login_destroy(struct login *login)
{
	if (login->stage < STAGE_ATTACHED && *login->first_refusal.text)
		mws_log(MWS_LOG_INFO, "refused %s: user \"%s\", device %s: %s", login->origin,
			login->user,
			*login->claimant.device.text ? login->claimant.device.text : "none",
			login->first_refusal.text);
	if (login->timer)
		wl_event_source_remove(login->timer);
	X509_free(login->certificate);
	inquiry_destroy(login->inquiry);
	check_destroy(login->check);
	knock_destroy(login->knock);
	greeter_destroy(login->greeter);
	visit_finish(&login->visit);
	peer_destroy(login->peer);
	wl_list_remove(&login->link);
	explicit_bzero(&login->scope, sizeof(login->scope));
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
	login->certificate = d2i_X509(NULL, &der.data, der.size);
	bool named = login->certificate &&
		mws_fingerprint_certificate(&login->claimant.device, login->certificate);
	memcpy(login->scope.binding, msg->link_secured.binding.data, sizeof(login->scope.binding));
	login->scope.host = login->logins->host->fingerprint;
	return named || mws_fatal(fault, MWS_ERROR_PROTOCOL, "the device's certificate is damaged");
}

static bool is_guest(const struct login *login)
{
	return login->query.capabilities & MWS_CAP_GUEST;
}

/* An mwsd for one terminal is gone before a guest could come. */
static enum mws_guest_policy get_guest_policy(const struct logins *logins)
{
	return logins->ticket || !logins->port ? MWS_GUESTS_NO : logins->settings->guests;
}

static uint32_t get_capabilities(const struct login *login)
{
	if (is_guest(login))
		return GUEST_CAPABILITIES;
	return CAPABILITIES | (get_guest_policy(login->logins) ? MWS_CAP_SHARING : 0) |
		mws_clipboard_capabilities(login->logins->settings->clipboard) |
		mws_files_capabilities(login->logins->settings->files,
				       login->logins->settings->clipboard) |
		(login->logins->settings->gamepads ? MWS_CAP_GAMEPADS : 0);
}

static void prepare_visit(struct login *login)
{
	uint32_t capabilities = get_capabilities(login);
	struct mws_msg_audio_caps sound = sound_get_caps(login->logins->settings);
	sound.capture &= !is_guest(login);
	check_destroy(login->check);
	login->check = NULL;
	explicit_bzero(login->scope.binding, sizeof(login->scope.binding));
	wl_event_source_timer_update(login->timer, 0);
	int cap = login->logins->settings->max_bytes_per_s;
	if (cap)
		peer_send(login->peer,
			  &(struct mws_msg){ .type = MWS_RATE_LIMIT, .rate_limit = { cap } });
	peer_send(login->peer,
		  &(struct mws_msg){ .type = MWS_SURFACE_CAPS,
				     .surface_caps = { MWS_PROTOCOL_VERSION, capabilities } });
	peer_send(login->peer, &(struct mws_msg){ .type = MWS_AUDIO_CAPS, .audio_caps = sound });
	login->visit = (struct visit){ .sessions = login->logins->sessions,
				       .link = login->peer,
				       .origin = login->origin,
				       .address = login->claimant.address,
				       .device = login->claimant.device.text,
				       .capabilities = login->query.capabilities & capabilities,
				       .encoding = login->query.encoding,
				       .guest_policy = get_guest_policy(login->logins),
				       .port = login->logins->port,
				       .host_key = login->logins->host->fingerprint.text };
	if (sound.capture)
		login->visit.capabilities |= MWS_GRANT_MICROPHONE;
}

static bool offers_password(const struct login *login)
{
	return getuid() == 0 && login->logins->settings->passwords;
}

static bool offers_greeter(const struct login *login)
{
	return offers_password(login) && !login->claimant.on_probation &&
		login->query.capabilities & MWS_CAP_WINDOWS;
}

static void handle_greeter_done(void *data, const struct mws_fault *fault)
{
	struct login *login = data;
	if (fault) {
		login->first_refusal = fault->error;
		login_abort(login, fault);
	} else if (!*login->visit.user) {
		login_destroy(login);
	} else {
		greeter_destroy(login->greeter);
		login->greeter = NULL;
		login->stage = STAGE_ATTACHED;
	}
}

static bool open_greeter(struct login *login, bool proved, struct mws_fault *fault)
{
	prepare_visit(login);
	*login->first_refusal.text = '\0';
	struct greeter_terms terms = { .greeters = &login->logins->greeters,
				       .checks = login->logins->checks,
				       .claimant = &login->claimant,
				       .visit = &login->visit,
				       .passwords = offers_greeter(login),
				       .user = login->user,
				       .proved = proved,
				       .done = handle_greeter_done,
				       .data = login };
	login->greeter = greeter_create(&terms, &login->first_refusal);
	if (login->greeter && proved)
		mws_log(MWS_LOG_INFO, "accepted %s: user %s, device %s, by %s", login->origin,
			login->user, login->claimant.device.text, login->mechanism);
	return login->greeter ||
		mws_fatal(fault, MWS_ERROR_RESOURCE, "%s", login->first_refusal.text);
}

/* For a user who is proved, by whatever mechanism. */
static bool attach_new_session(struct login *login, const char *user, struct mws_fault *fault)
{
	prepare_visit(login);
	if (!visit_begin(&login->visit, user, &login->first_refusal))
		return mws_fatal(fault, MWS_ERROR_RESOURCE, "%s", login->first_refusal.text);
	login->stage = STAGE_ATTACHED;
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
	struct mws_fault fault = { .type = MWS_AUTH_RESPONSE };
	if (!(login->query.capabilities & MWS_CAP_GREETER
		      ? open_greeter(login, true, &fault)
		      : attach_new_session(login, login->user, &fault)))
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

static bool begin_key(struct login *login, struct mws_bytes bytes, struct mws_fault *fault)
{
	struct mws_credential credential;
	if (!mws_credential_parse(&credential, bytes))
		return false;
	note_user(login, credential.user);
	check_key(login->check, &credential, &login->scope);
	return true;
}

static bool begin_password(struct login *login, struct mws_bytes bytes, struct mws_fault *fault)
{
	struct mws_bytes user, password;
	if (!mws_password_credential_parse(bytes, &user, &password))
		return false;
	note_user(login, user);
	/* A guesser need not wait for the verdict, but must not escape the log. */
	mws_fail(&login->first_refusal, "the terminal left while its password was checked");
	check_password(login->check, user, password);
	return true;
}

static bool check_uid(struct login *login, uid_t uid, struct mws_fault *fault)
{
	const struct passwd *account = getpwuid(uid);
	if (!account)
		return mws_fatal(fault, MWS_ERROR_POLICY, "user %u has no account", uid);
	note_user(login, mws_text(account->pw_name));
	check_account(login->check, mws_text(login->user));
	return true;
}

static bool offers_peer(const struct login *login)
{
	return login->local_uid != NOT_LOCAL;
}

static bool begin_peer(struct login *login, struct mws_bytes bytes, struct mws_fault *fault)
{
	return !bytes.size && check_uid(login, login->local_uid, fault);
}

static bool begin_ticket(struct login *login, struct mws_bytes bytes, struct mws_fault *fault)
{
	return ticket_spend(login->logins->ticket, bytes, mws_now_us())
		? check_uid(login, getuid(), fault)
		: mws_fatal(fault, MWS_ERROR_POLICY, "the ticket is wrong, spent or too old");
}

static bool begin_greeter(struct login *login, struct mws_bytes user, struct mws_fault *fault)
{
	if (user.size > MWS_MAX_USER_LENGTH || !mws_utf8_is_valid(user.data, user.size))
		return false;
	note_user(login, user);
	return open_greeter(login, false, fault);
}

static void handle_knock_done(void *data, const struct knock_terms *terms, int fd)
{
	struct login *login = data;
	if (fd < 0) {
		struct mws_fault fault = { .type = MWS_AUTH_RESPONSE };
		mws_fatal(&fault, MWS_ERROR_POLICY, "the invitation is wrong, used or expired");
		login->first_refusal = fault.error;
		login_abort(login, &fault);
		return;
	}
	prepare_visit(login);
	visit_begin_as_guest(&login->visit, terms->pass.session_id, terms->request.seat_id, fd);
	login->stage = STAGE_GUEST;
	mws_log(MWS_LOG_INFO, "invited %s: guest \"%s\", device %s, session %u of user %u",
		login->origin, login->user, login->claimant.device.text, terms->pass.session_id,
		terms->pass.uid);
}

static bool begin_guest(struct login *login, struct mws_bytes bytes, struct mws_fault *fault)
{
	struct knock_terms terms = {
		.checks = login->logins->checks,
		.claimant = &login->claimant,
		/* Its top bit keeps it from being an owner's. */
		.request = { .seat_id = arc4random() | 1U << 31,
			     .capabilities = login->query.capabilities & GUEST_CAPABILITIES,
			     .encoding = login->query.encoding,
			     .policy = get_guest_policy(login->logins) },
		.done = handle_knock_done,
		.data = login,
	};
	if (!mws_guest_credential_parse(bytes, &terms.pass, login->user))
		return false;
	terms.request.name = mws_text(login->user);
	mws_fail(&login->first_refusal, "the terminal left while its invitation was checked");
	login->knock = knock_create(&terms);
	return login->knock || mws_fatal(fault, MWS_ERROR_RESOURCE, "out of memory");
}

static bool offers_guest(const struct login *login)
{
	return get_guest_policy(login->logins) != MWS_GUESTS_NO;
}

static const struct mechanism {
	const char *name;
	bool (*is_offered)(const struct login *login); /* null for always */
	/* Hands the credential to the check. Unless it says otherwise, false means malformed. */
	bool (*begin)(struct login *login, struct mws_bytes credential, struct mws_fault *fault);
} mechanisms[] = {
	{ MWS_MECHANISM_SSHKEY, NULL, begin_key },
	{ MWS_MECHANISM_PAM, offers_password, begin_password },
	{ MWS_MECHANISM_PEERCRED, offers_peer, begin_peer },
	{ MWS_MECHANISM_TICKET, NULL, begin_ticket },
	{ MWS_MECHANISM_GREETER, offers_greeter, begin_greeter },
	{ MWS_MECHANISM_GUEST, offers_guest, begin_guest },
};

static bool is_offered(const struct login *login, const struct mechanism *mechanism)
{
	/* A guest's device was never admitted, so it may try nothing else. */
	if (is_guest(login) != (mechanism->begin == begin_guest))
		return false;
	if (login->logins->ticket || mechanism->begin == begin_ticket)
		return login->logins->ticket && mechanism->begin == begin_ticket;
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

/* refusal is null for a device that is admitted. */
static bool answer_query(struct login *login, const char *refusal, struct mws_fault *fault)
{
	if (refusal) {
		mws_fail(&login->first_refusal, "unknown device: %s", refusal);
		return mws_fatal(fault, MWS_ERROR_POLICY, "unknown device");
	}
	if (login->query.version < MWS_PROTOCOL_VERSION)
		return mws_fatal(
			fault, MWS_ERROR_PROTOCOL,
			"protocol version %u is too old: this host speaks version %d; upgrade mwsc",
			login->query.version, MWS_PROTOCOL_VERSION);
	if (login->query.role != MWS_ROLE_TERMINAL)
		return mws_fatal(fault, MWS_ERROR_PROTOCOL, "only terminals may log in");
	login->stage = STAGE_CHALLENGED;
	if (is_guest(login))
		return offers_guest(login)
			? send_challenge(login, fault)
			: mws_fatal(fault, MWS_ERROR_POLICY, "this host admits no guests");
	/* Now, so that its helper starts while the challenge travels. */
	login->check = check_create(login->logins->checks, &login->claimant, &check_listener, login,
				    &login->first_refusal);
	if (!login->check)
		return mws_fatal(fault, MWS_ERROR_RESOURCE, "cannot check logins; see mwsd's log");
	return send_challenge(login, fault);
}

static void handle_inquiry(void *data, const char *refusal)
{
	struct login *login = data;
	struct mws_fault fault = { .type = MWS_QUERY };
	if (!answer_query(login, refusal, &fault))
		login_abort(login, &fault);
}

static bool handle_query(struct login *login, const struct mws_msg *msg, struct mws_fault *fault)
{
	const struct logins *logins = login->logins;
	login->query = msg->query;
	struct mws_error refusal = { "this mwsd was for one terminal, and its ticket is gone" };
	bool admitted = false;
	if (is_guest(login))
		admitted = true;
	else if (logins->ticket)
		admitted = ticket_is_valid(logins->ticket, mws_now_us());
	else if (logins->settings->devices != DEVICES_DANE)
		admitted = devices_admit(logins->settings, login->certificate, offers_peer(login),
					 &login->claimant, &refusal);
	else if ((login->inquiry =
			  inquiry_create(logins->loop, logins->settings, login->certificate,
					 handle_inquiry, login, &refusal)))
		return true;
	return answer_query(login, admitted ? NULL : refusal.text, fault);
}

static bool handle_key_query(struct login *login, const struct mws_msg *msg,
			     struct mws_fault *fault)
{
	if (is_guest(login))
		return mws_fatal(fault, MWS_ERROR_PROTOCOL, "a guest logs in with no key");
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
		mws_fatal(fault, MWS_ERROR_PROTOCOL, "the credential is malformed");
		return m->begin(login, response->credential, fault);
	}
	return mws_fatal(fault, MWS_ERROR_PROTOCOL, "mechanism %.*s was not offered",
			 MWS_TEXT_ARGS(response->mechanism));
}

static bool handle_reply(struct login *login, const struct mws_msg *msg, struct mws_fault *fault)
{
	return (login->check && check_reply(login->check, msg->auth_reply.answer)) ||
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
	{ MWS_QUERY, STAGE_SECURED, STAGE_INQUIRING, handle_query },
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
		login->stage = r->next;
		return r->handle(login, msg, fault);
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

static bool has_room_for(const struct logins *logins, uid_t local_uid)
{
	int count = 0, of_user = 0;
	const struct login *login;
	wl_list_for_each(login, &logins->list, link) {
		bool starting = login->stage < STAGE_ATTACHED && !login->greeter;
		count += starting;
		of_user += starting && login->local_uid == local_uid;
	}
	int max = logins->settings->max_startups;
	return count < max && (local_uid == NOT_LOCAL || 3 * of_user < max);
}

static bool add(struct logins *logins, int fd, struct mws_bytes address, const char *origin,
		uid_t local_uid)
{
	bool has_room = has_room_for(logins, local_uid);
	struct login *login = has_room ? calloc(1, sizeof(*login)) : NULL;
	if (!login) {
		mws_log(MWS_LOG_INFO, "refused %s: %s", origin,
			has_room ? "out of memory" : "too many logins in progress (MaxStartups)");
		close(fd);
		return false;
	}
	login->logins = logins;
	login->local_uid = local_uid;
	snprintf(login->claimant.address, sizeof(login->claimant.address), "%.*s",
		 MWS_TEXT_ARGS(address));
	snprintf(login->origin, sizeof(login->origin), "%s", origin);
	wl_list_insert(&logins->list, &login->link);
	login->peer = peer_create(logins->loop, fd, HELPER_MAX_BACKLOG, &link_listener, login);
	login->timer = wl_event_loop_add_timer(logins->loop, handle_timeout, login);
	if (login->peer && login->timer) {
		wl_event_source_timer_update(login->timer, logins->settings->login_grace_s * 1000);
		return true;
	}
	mws_fail(&login->first_refusal, "out of memory, or too many open files");
	login_destroy(login);
	return false;
}

void logins_add(struct logins *logins, int fd, const struct mws_msg_link_started *link)
{
	char origin[96];
	snprintf(origin, sizeof(origin), "%.*s port %u", MWS_TEXT_ARGS(link->address), link->port);
	add(logins, fd, link->address, origin, NOT_LOCAL);
}

bool logins_add_stream(struct logins *logins, int fd, uid_t uid)
{
	char origin[32];
	snprintf(origin, sizeof(origin), "local user %u", uid);
	return add(logins, fd, mws_text("localhost"), origin, uid);
}

void logins_finish(struct logins *logins)
{
	struct login *login, *next;
	wl_list_for_each_safe(login, next, &logins->list, link)
		login_destroy(login);
}
