/*
 * mws-auth: judges one login for mwsd, doing all that may block or that reads what users wrote: the
 * account database, their files, and PAM.
 */
#include "compositor/auth/lists.h"
#include "compositor/auth/rules.h"
#include "compositor/auth/stack.h"
#include "compositor/ipc/helper.h"
#include "protocol/trust/sshsig.h"
#include "protocol/util/clock.h"
#include "protocol/util/secrets.h"
#include "protocol/util/subprocess.h"
#include "protocol/util/utf8.h"
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <unistd.h>

/* A refusal comes this long after the question, or 2, 4, 8... times that if the work took more. */
#define KEY_QUERY_US (5 * MWS_MS)
#define REFUSAL_US (100 * MWS_MS)
#define WRONG_PASSWORD_US MWS_SECOND

struct auth {
	struct mws_channel *daemon;
	struct mws_msg_check_begin rules;
	int64_t asked_us; /* when the terminal last spoke */
	/* The user in question. The account is null if there is none that we serve. */
	char name[UINT8_MAX + 1];
	struct passwd *account, entry;
	char entry_strings[16384];
};

static void send_message(struct auth *auth, const struct mws_msg *msg)
{
	mws_channel_send(auth->daemon, msg);
	mws_channel_flush(auth->daemon);
}

static void hide_timing(const struct auth *auth, int64_t least_us)
{
	while (auth->asked_us + least_us < mws_now_us())
		least_us *= 2;
	mws_poll_until(NULL, 0, auth->asked_us + least_us);
}

static char *ask(void *data, enum MwsPromptStyle style, const char *text)
{
	struct auth *auth = data;
	char safe[MWS_MAX_PROMPT_SIZE];
	mws_utf8_sanitize(safe, sizeof(safe), text, strlen(text));
	struct mws_msg msg = { .type = MWS_AUTH_PROMPT, .auth_prompt = { style, mws_text(safe) } };
	send_message(auth, &msg);
	if (style == MWS_PROMPT_NOTICE || !mws_channel_await(auth->daemon, MWS_NEVER, &msg) ||
	    msg.type != MWS_AUTH_REPLY)
		return NULL;
	auth->asked_us = mws_now_us();
	char *answer = mws_text_dup(msg.auth_reply.answer);
	mws_channel_wipe_taken(auth->daemon);
	return answer;
}

/* On false, the device is refused alike whether or not the user exists. */
static bool find_user(struct auth *auth, struct mws_bytes user, struct mws_error *refusal)
{
	memcpy(auth->name, user.data, user.size);
	auth->name[user.size] = '\0';
	getpwnam_r(auth->name, &auth->entry, auth->entry_strings, sizeof(auth->entry_strings),
		   &auth->account);
	if (getuid() != 0 && (!auth->account || auth->account->pw_uid != getuid())) {
		auth->account = NULL;
		mws_fail(refusal, "this mwsd serves only the user who started it");
	} else if (!auth->account) {
		mws_fail(refusal, "there is no such user");
	}
	return !auth->rules.on_probation ||
		(auth->account && lists_admit_device(&auth->rules, auth->account, refusal));
}

static bool admit_account(const struct auth *auth, enum mws_proof proof, struct mws_error *refusal)
{
	return auth->account && rules_admit(&auth->rules, auth->account, proof, refusal);
}

static bool admit_key(const struct auth *auth, struct mws_bytes key, uint8_t *needed_flags,
		      struct mws_error *refusal)
{
	struct mws_fingerprint name = { "" };
	mws_fingerprint_bytes(&name, key);
	return (admit_account(auth, MWS_PROOF_KEY, refusal) &&
		lists_admit_key(&auth->rules, auth->account, key, needed_flags, refusal)) ||
		mws_fail(refusal, "key %s: %s", name.text, refusal->text);
}

static bool admit_signature(const struct auth *auth, const struct mws_msg_check_user *claim,
			    struct mws_error *refusal)
{
	struct mws_sshsig sshsig;
	if (!mws_sshsig_parse(&sshsig, claim->secret))
		return mws_fail(refusal, "the signature is malformed");
	uint8_t needed = 0;
	if (!admit_key(auth, sshsig.public_key, &needed, refusal))
		return false;
	if (!mws_sshsig_verify(&sshsig, claim->statement))
		return mws_fail(refusal, "the key's signature is wrong");
	uint8_t missing = needed & ~mws_ssh_signature_get_flags(sshsig.signature);
	return !missing ||
		mws_fail(refusal, "the key was used without %s",
			 missing & MWS_SSH_FLAG_TOUCHED ? "a touch" : "a PIN (verify-required)");
}

static bool run_pam(struct auth *auth, const struct mws_msg_check_user *claim, bool decoy,
		    struct mws_error *refusal)
{
	bool by_password = claim->proof == MWS_PROOF_PASSWORD;
	char *address = mws_text_dup(auth->rules.address);
	char *password = by_password ? mws_text_dup(claim->secret) : NULL;
	mws_channel_wipe_taken(auth->daemon);
	struct stack_request request = {
		.user = auth->account ? auth->account->pw_name : auth->name,
		.address = address,
		.password = password,
		.decoy = decoy,
		.ask = ask,
		.data = auth,
	};
	bool passed = address && (password || !by_password) ? stack_run(&request, refusal)
							    : mws_fail(refusal, "out of memory");
	mws_secret_text_free(password);
	free(address);
	return passed;
}

static bool admit_user(struct auth *auth, const struct mws_msg_check_user *claim,
		       struct mws_error *refusal)
{
	bool by_password = claim->proof == MWS_PROOF_PASSWORD;
	bool admitted = claim->proof == MWS_PROOF_KEY ? admit_signature(auth, claim, refusal)
						      : admit_account(auth, claim->proof, refusal);
	if (getuid() != 0)
		return admitted &&
			(!by_password || mws_fail(refusal, "passwords need a root mwsd"));
	if (!admitted && by_password)
		run_pam(auth, claim, true, &(struct mws_error){ "" });
	return admitted && run_pam(auth, claim, false, refusal);
}

static void send_verdict(struct auth *auth, enum mws_check_verdict verdict, struct mws_error *why)
{
	mws_utf8_sanitize(why->text, sizeof(why->text), why->text, strlen(why->text));
	const char *text = verdict == MWS_CHECK_ACCEPTED ? auth->entry.pw_name : why->text;
	send_message(auth,
		     &(struct mws_msg){ .type = MWS_CHECK_VERDICT,
					.check_verdict = { verdict, mws_text(text) } });
}

/* Returns whether more may be asked. */
static bool serve(struct auth *auth, const struct mws_msg *msg)
{
	bool is_query = msg->type == MWS_AUTH_KEY_QUERY;
	if (!is_query && msg->type != MWS_CHECK_USER)
		return false;
	auth->asked_us = mws_now_us();
	struct mws_error why = { "" };
	if (!find_user(auth, is_query ? msg->auth_key_query.user : msg->check_user.user, &why)) {
		hide_timing(auth, REFUSAL_US);
		send_verdict(auth, MWS_CHECK_UNKNOWN_DEVICE, &why);
		return false;
	}
	if (is_query) {
		bool good = admit_key(auth, msg->auth_key_query.public_key, &(uint8_t){ 0 }, &why);
		if (!good)
			hide_timing(auth, KEY_QUERY_US);
		send_verdict(auth, good ? MWS_CHECK_KEY_WOULD_DO : MWS_CHECK_KEY_WOULD_NOT, &why);
		return true;
	}
	bool accepted = admit_user(auth, &msg->check_user, &why);
	if (!accepted)
		hide_timing(auth,
			    msg->check_user.proof == MWS_PROOF_PASSWORD ? WRONG_PASSWORD_US
									: REFUSAL_US);
	send_verdict(auth, accepted ? MWS_CHECK_ACCEPTED : MWS_CHECK_DENIED, &why);
	return false;
}

/* The first message is needed to the end, and later reads would overwrite it. */
static bool await_rules(struct auth *auth)
{
	static uint8_t space[MWS_MAX_MESSAGE_SIZE];
	struct mws_writer copy = { .data = space, .capacity = sizeof(space) };
	struct mws_msg msg;
	struct mws_frame frame;
	struct mws_fault fault;
	if (!mws_channel_await(auth->daemon, MWS_NEVER, &msg) || msg.type != MWS_CHECK_BEGIN ||
	    !mws_msg_pack(&msg, &copy, &frame) || !mws_msg_unpack(frame, &msg, &fault))
		return false;
	auth->rules = msg.check_begin;
	return true;
}

int main(void)
{
	mws_log_init("mws-auth", MWS_LOG_INFO);
	prctl(PR_SET_DUMPABLE, 0);
	mws_forbid_core_dumps();
	/* PAM's modules start programs, which must not be able to send a verdict. */
	fcntl(PROCESS_PARENT_FD, F_SETFD, FD_CLOEXEC);
	struct auth auth = { .daemon = mws_channel_create(PROCESS_PARENT_FD, HELPER_MAX_BACKLOG) };
	bool begun = auth.daemon && await_rules(&auth);
	if (!begun)
		mws_log(MWS_LOG_ERROR, "this program is for mwsd to start");
	struct mws_msg msg;
	while (begun && mws_channel_await(auth.daemon, MWS_NEVER, &msg) && serve(&auth, &msg))
		continue;
	mws_channel_destroy(auth.daemon);
	return begun ? EXIT_SUCCESS : EXIT_FAILURE;
}
