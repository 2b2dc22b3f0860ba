/* Files that hold a private key. */
#pragma once

#include "protocol/util/log.h"
#include "protocol/util/secrets.h"
#include "protocol/wire/buffer.h"
#include <openssl/types.h>

/*
 * As mws_file_read, but refuses a key of ours that other users can get at, and forbids core dumps.
 * Give the text to mws_secret_text_free.
 */
char *mws_secret_file_read(const char *path, struct mws_error *error);
/* Appears whole, with mode 0600, or not at all. If another process is first, its file stays. */
bool mws_secret_file_create(const char *path, struct mws_bytes content, struct mws_error *error);

/* The first private key in PEM text, or null. It never prompts; passphrase may be null. */
EVP_PKEY *mws_pem_read_key(const char *text, const char *passphrase);
