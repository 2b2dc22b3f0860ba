/*
 * One attempt to prove a user, whatever the mechanism and wherever its prompts go. mws-auth does
 * the work, so no call blocks. Every attempt passes the account rules and PAM's account stage.
 */
#pragma once

#include "compositor/daemon/settings.h"
#include "compositor/daemon/throttle.h"
#include "protocol/trust/credential.h"
#include "protocol/wire/message.h"
#include <wayland-server-core.h>

/* What every check draws on. The pointers are borrowed. */
struct checks {
	struct wl_event_loop *loop;
	const struct settings *settings;
	struct throttle throttle;
};

/* Who is asking. */
struct claimant {
	char address[65];
	struct mws_fingerprint device;
	bool on_probation; /* the device needs the user's own list */
};

struct check;

/* Any handler may destroy the check. None is called from within a call below. */
struct check_listener {
	/* For each check_ask_key, in order. refusal is for the log, and null if the key would do.
	 */
	void (*key_answer)(void *data, const char *refusal);
	/* Answer all but a notice with check_reply. Any mechanism may prompt: passwords expire. */
	void (*prompt)(void *data, const struct mws_msg_auth_prompt *prompt);
	/* Nothing follows these. user is spelt as the account has it. why is for the log alone. */
	void (*accepted)(void *data, const char *user);
	void (*refused)(void *data, bool unknown_device, const char *why);
};

/* It has no time limit of its own. Null on failure. */
struct check *check_create(struct checks *checks, const struct claimant *claimant,
			   const struct check_listener *listener, void *data,
			   struct mws_error *error);
void check_destroy(struct check *check);

void check_ask_key(struct check *check, const struct mws_msg_auth_key_query *query);

/* Call one of these, once. A user's name is 1 to 255 bytes of UTF-8. */
void check_key(struct check *check, const struct mws_credential *credential,
	       const struct mws_login_scope *scope);
/* Only a root mwsd can check a password. It is at most MWS_MAX_ANSWER_SIZE bytes. */
void check_password(struct check *check, struct mws_bytes user, struct mws_bytes password);
/* For a user whom the caller has proved in some other way. */
void check_account(struct check *check, struct mws_bytes user);

/* False if no prompt is waiting. */
bool check_reply(struct check *check, struct mws_bytes answer);
