/* OpenSSH's detached signatures (its PROTOCOL.sshsig), unarmoured, in our namespace. */
#pragma once

#include "protocol/trust/ssh_key.h"

#define MWS_SSHSIG_NAMESPACE "mws"
#define MWS_SSHSIG_MAX_SIZE (MWS_SSH_MAX_KEY_SIZE + MWS_SSH_MAX_SIGNATURE_SIZE + 64)
#define MWS_SSHSIG_MAX_SIGNED_SIZE 128

struct mws_sshsig {
	struct mws_bytes public_key;
	struct mws_bytes hash; /* the algorithm's name */
	struct mws_bytes signature;
};

/* Appends what a key must sign in order to sign message. */
bool mws_sshsig_write_signed(struct mws_bytes message, struct mws_writer *writer);
/* Appends the whole, given the key's signature of that. */
bool mws_sshsig_write(struct mws_bytes public_key, struct mws_bytes signature,
		      struct mws_writer *writer);

/* sshsig points into bytes. */
bool mws_sshsig_parse(struct mws_sshsig *sshsig, struct mws_bytes bytes);
bool mws_sshsig_verify(const struct mws_sshsig *sshsig, struct mws_bytes message);
