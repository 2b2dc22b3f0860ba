/* A user's private key on disk, in OpenSSH's format or in PEM. These calls may block. */
#pragma once

#include "protocol/util/log.h"
#include "protocol/wire/buffer.h"

enum mws_key_file_kind {
	MWS_KEY_FILE_UNUSABLE,
	MWS_KEY_FILE_OPEN,
	MWS_KEY_FILE_LOCKED, /* by a passphrase */
	MWS_KEY_FILE_PUBLIC, /* it only names a key, which an agent may hold */
};

enum mws_sign_result {
	MWS_SIGN_FAILED,
	MWS_SIGN_WRONG_PASSPHRASE,
	MWS_SIGN_DONE,
};

/* Fills in public_key, except for a locked PEM file that has no .pub beside it. */
enum mws_key_file_kind mws_key_file_inspect(const char *path, struct mws_writer *public_key,
					    struct mws_error *error);
/* Appends an SSHSIG of message. */
enum mws_sign_result mws_key_file_sign(const char *path, const char *passphrase,
				       struct mws_bytes message, struct mws_writer *sshsig,
				       struct mws_error *error);
