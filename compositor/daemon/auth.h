/*
 * Who may log in. The lists are read afresh each time. A refusal is for the log alone: the terminal
 * must not learn which check failed.
 */
#pragma once

#include "protocol/trust/credential.h"
#include "protocol/util/paths.h"

struct auth {
	char user[MWS_MAX_USER_LENGTH + 1]; /* the only one served: our own */
	struct mws_path devices_file, keys_file;
};

/* keys_file is absolute, or in the home folder. */
bool auth_init(struct auth *auth, const char *keys_file, struct mws_error *error);

bool auth_check_device(const struct auth *auth, const struct mws_fingerprint *device,
		       struct mws_error *refusal);
/* Whether a signature by this key would do. */
bool auth_check_key(const struct auth *auth, struct mws_bytes user, struct mws_bytes public_key,
		    struct mws_error *refusal);
bool auth_check_credential(const struct auth *auth, const struct mws_credential *credential,
			   const struct mws_login_scope *scope, struct mws_error *refusal);
