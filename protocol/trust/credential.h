/* The credentials of SSHKEY (a user's name, and an SSHSIG of a statement) and of PAM. */
#pragma once

#include "protocol/trust/fingerprint.h"
#include "protocol/trust/sshsig.h"

#define MWS_NONCE_SIZE 32
#define MWS_MAX_USER_LENGTH 255
#define MWS_MAX_STATEMENT_SIZE 512
#define MWS_MAX_CREDENTIAL_SIZE (1 + MWS_MAX_USER_LENGTH + MWS_SSHSIG_MAX_SIZE)

/* What ties a signature to one login: it is of no use on another association, or to another host.
 */
struct mws_login_scope {
	uint8_t binding[32];
	struct mws_fingerprint host;
	uint8_t nonce[MWS_NONCE_SIZE];
};

struct mws_credential {
	struct mws_bytes user;
	struct mws_bytes sshsig;
};

/* Appends what the user signs. */
bool mws_credential_write_statement(struct mws_bytes user, const struct mws_login_scope *scope,
				    struct mws_writer *writer);
bool mws_credential_write(struct mws_bytes user, struct mws_bytes sshsig,
			  struct mws_writer *writer);

/* credential points into bytes. */
bool mws_credential_parse(struct mws_credential *credential, struct mws_bytes bytes);

/* For PAM: the user's name and the password, each ending in NUL. */
bool mws_password_credential_write(struct mws_bytes user, struct mws_bytes password,
				   struct mws_writer *writer);
bool mws_password_credential_parse(struct mws_bytes bytes, struct mws_bytes *user,
				   struct mws_bytes *password);
