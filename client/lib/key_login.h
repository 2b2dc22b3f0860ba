/* The terminal's side of mechanism SSHKEY: choosing a key, unlocking it, and signing. */
#pragma once

#include "client/lib/target.h"
#include "protocol/trust/credential.h"
#include "protocol/wire/message.h"

struct mws_key_login;

struct mws_key_login_listener {
	void (*send)(void *data, const struct mws_msg *msg);
	/* For a passphrase, to be given to mws_key_login_answer. */
	void (*ask)(void *data, const char *question);
	/* No key is left to try. */
	void (*failed)(void *data, const struct mws_error *error);
};

/* Starts looking for keys at once, while the association is being made. target is borrowed. */
struct mws_key_login *mws_key_login_create(const struct mws_target *target,
					   const struct mws_key_login_listener *listener,
					   void *data, struct mws_error *error);
void mws_key_login_destroy(struct mws_key_login *login);

/* Call once the host has offered the mechanism. */
void mws_key_login_begin(struct mws_key_login *login, const struct mws_login_scope *scope);
bool mws_key_login_handle_answer(struct mws_key_login *login, bool accepted,
				 struct mws_fault *fault);
/* Null or empty passes the key over. */
void mws_key_login_answer(struct mws_key_login *login, const char *passphrase);

/* Call dispatch when the descriptor is readable. It is -1 while no work is in hand. */
int mws_key_login_get_fd(const struct mws_key_login *login);
void mws_key_login_dispatch(struct mws_key_login *login);

/* Words for a host's refusal of the credential. */
void mws_key_login_explain_refusal(const struct mws_key_login *login, struct mws_error *error);
