/* The keys that a user might log in with, from files and from the agent. These calls block. */
#pragma once

#include "protocol/trust/key_file.h"
#include "protocol/trust/ssh_key.h"
#include "protocol/util/paths.h"
#include <mws_protocol.h>

struct mws_user_key {
	struct mws_path name; /* its file, or else the agent's comment */
	bool in_agent, needs_passphrase;
	uint8_t public_key[MWS_SSH_MAX_KEY_SIZE];
	size_t public_key_size; /* 0 if only the passphrase would reveal it */
};

/* It holds no pointers, so that it can be a job's data. */
struct mws_keyring {
	struct mws_user_key keys[MWS_MAX_KEY_QUERIES];
	size_t count;
	bool files_were_named;
};

/* Names the files to look at: these, or ssh's usual ones if there are none. Does not block. */
bool mws_keyring_init(struct mws_keyring *keyring, char *const *files, size_t count,
		      struct mws_error *error);
/* Leaves the usable keys, in the order to try them, and logs what is wrong with the others. */
void mws_keyring_load(struct mws_keyring *keyring);

struct mws_bytes mws_user_key_get_public(const struct mws_user_key *key);
/* Appends an SSHSIG of message. */
enum mws_sign_result mws_user_key_sign(const struct mws_user_key *key, const char *passphrase,
				       struct mws_bytes message, struct mws_writer *sshsig,
				       struct mws_error *error);
