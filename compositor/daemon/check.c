#include "compositor/daemon/check.h"

#include "compositor/ipc/helper.h"
#include "protocol/util/clock.h"
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/pidfd.h>
#include <unistd.h>

struct check {
	struct checks *checks;
	struct claimant claimant;
	const struct check_listener *listener;
	void *data;
	struct peer *helper; /* null after the verdict */
	int pid_fd;
	bool prompting;
	/* For a password, which waits here for its turn. */
	struct wl_event_source *timer;
	struct attempt attempt;
	uint8_t credential[MWS_MAX_USER_LENGTH + MWS_MAX_ANSWER_SIZE + 2];
	size_t credential_size;
};

static void close_helper(struct check *check)
{
	peer_destroy(check->helper);
	check->helper = NULL;
	check->prompting = false;
}

static void send_to_helper(struct check *check, const struct mws_msg *msg)
{
	if (check->helper)
		peer_send(check->helper, msg);
}

static void handle_verdict(struct check *check, const struct mws_msg_check_verdict *msg)
{
	char text[sizeof(struct mws_error)];
	snprintf(text, sizeof(text), "%.*s", MWS_TEXT_ARGS(msg->text));
	if (msg->verdict == MWS_CHECK_KEY_WOULD_DO || msg->verdict == MWS_CHECK_KEY_WOULD_NOT) {
		check->listener->key_answer(check->data,
					    msg->verdict == MWS_CHECK_KEY_WOULD_DO ? NULL : text);
		return;
	}
	close_helper(check);
	if (msg->verdict == MWS_CHECK_ACCEPTED && check->credential_size)
		throttle_forgive(&check->checks->throttle, &check->attempt, mws_now_us());
	if (msg->verdict == MWS_CHECK_ACCEPTED)
		check->listener->accepted(check->data, text);
	else
		check->listener->refused(check->data, msg->verdict == MWS_CHECK_UNKNOWN_DEVICE,
					 text);
}

static bool handle_message(void *data, const struct mws_msg *msg, struct mws_fault *fault)
{
	struct check *check = data;
	if (msg->type == MWS_CHECK_VERDICT) {
		handle_verdict(check, &msg->check_verdict);
	} else if (msg->type == MWS_AUTH_PROMPT) {
		check->prompting = msg->auth_prompt.style != MWS_PROMPT_NOTICE;
		check->listener->prompt(check->data, &msg->auth_prompt);
	} else {
		return mws_msg_unsupported(msg, fault);
	}
	return true;
}

static void handle_closed(void *data)
{
	struct check *check = data;
	close_helper(check);
	check->listener->refused(check->data, false, "mws-auth ended without a verdict");
}

static const struct peer_listener helper_listener = { handle_message, handle_closed };

static void send_rules(struct check *check)
{
	const struct settings *settings = check->checks->settings;
	const struct claimant *claimant = &check->claimant;
	struct mws_msg_check_begin rules = {
		.address = mws_text(claimant->address),
		.device = mws_text(claimant->device.text),
		.on_probation = claimant->on_probation,
		.root_login = settings->root_login,
		.strict_modes = settings->strict_modes,
		.allow_users = mws_text(settings->allow_users),
		.allow_groups = mws_text(settings->allow_groups),
		.keys_file = mws_text(settings->authorized_keys_file),
	};
	send_to_helper(check, &(struct mws_msg){ .type = MWS_CHECK_BEGIN, .check_begin = rules });
}

static void send_claim(struct check *check, struct mws_msg_check_user claim)
{
	send_to_helper(check, &(struct mws_msg){ .type = MWS_CHECK_USER, .check_user = claim });
}

static int offer_password(void *data)
{
	struct check *check = data;
	int64_t wait_us = throttle_admit(&check->checks->throttle, &check->attempt, mws_now_us());
	if (wait_us) {
		wl_event_source_timer_update(check->timer, wait_us / MWS_MS + 1);
		return 0;
	}
	struct mws_msg_check_user claim = { .proof = MWS_PROOF_PASSWORD };
	mws_password_credential_parse(
		(struct mws_bytes){ check->credential, check->credential_size }, &claim.user,
		&claim.secret);
	send_claim(check, claim);
	explicit_bzero(check->credential, sizeof(check->credential));
	return 0;
}

struct check *check_create(struct checks *checks, const struct claimant *claimant,
			   const struct check_listener *listener, void *data,
			   struct mws_error *error)
{
	struct check *check = malloc(sizeof(*check));
	if (!check) {
		mws_fail(error, "out of memory");
		return NULL;
	}
	*check = (struct check){ .checks = checks,
				 .claimant = *claimant,
				 .pid_fd = -1,
				 .listener = listener,
				 .data = data };
	check->timer = wl_event_loop_add_timer(checks->loop, offer_password, check);
	pid_t pid = -1;
	if (!check->timer)
		mws_fail(error, "out of memory");
	else
		check->helper = helper_start(checks->loop, (char *[]){ "mws-auth", NULL },
					     &helper_listener, check, &pid, error);
	if (!check->helper) {
		check_destroy(check);
		return NULL;
	}
	/* The main loop reaps it, after which its id may be another's. */
	check->pid_fd = pidfd_open(pid, 0);
	send_rules(check);
	return check;
}

void check_destroy(struct check *check)
{
	if (!check)
		return;
	/* It may be stuck on a user's file, or in a module. */
	if (check->helper)
		pidfd_send_signal(check->pid_fd, SIGKILL, NULL, 0);
	if (check->pid_fd >= 0)
		close(check->pid_fd);
	if (check->timer)
		wl_event_source_remove(check->timer);
	close_helper(check);
	explicit_bzero(check->credential, sizeof(check->credential));
	free(check);
}

void check_ask_key(struct check *check, const struct mws_msg_auth_key_query *query)
{
	send_to_helper(check,
		       &(struct mws_msg){ .type = MWS_AUTH_KEY_QUERY, .auth_key_query = *query });
}

void check_key(struct check *check, const struct mws_credential *credential,
	       const struct mws_login_scope *scope)
{
	uint8_t space[MWS_MAX_STATEMENT_SIZE];
	struct mws_writer statement = { .data = space, .capacity = sizeof(space) };
	mws_credential_write_statement(credential->user, scope, &statement);
	send_claim(check,
		   (struct mws_msg_check_user){ credential->user, MWS_PROOF_KEY, credential->sshsig,
						mws_written(&statement) });
}

void check_password(struct check *check, struct mws_bytes user, struct mws_bytes password)
{
	struct mws_writer writer = { .data = check->credential,
				     .capacity = sizeof(check->credential) };
	mws_password_credential_write(user, password, &writer);
	check->credential_size = writer.size;
	attempt_init(&check->attempt, check->claimant.address, check->claimant.device.text, user,
		     mws_now_us());
	offer_password(check);
}

void check_account(struct check *check, struct mws_bytes user)
{
	send_claim(check, (struct mws_msg_check_user){ .user = user, .proof = MWS_PROOF_GIVEN });
}

bool check_reply(struct check *check, struct mws_bytes answer)
{
	if (!check->prompting)
		return false;
	check->prompting = false;
	send_to_helper(check,
		       &(struct mws_msg){ .type = MWS_AUTH_REPLY, .auth_reply = { answer } });
	return true;
}
