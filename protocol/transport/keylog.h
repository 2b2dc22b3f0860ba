/* TLS secrets in the format that Wireshark reads, for a user who asks to debug a terminal. */
#pragma once

#include "protocol/util/log.h"
#include <openssl/types.h>

/* Appends to a file that only its owner may use, from now until the process ends. */
bool mws_keylog_open(const char *path, struct mws_error *error);

/* Does nothing unless a log is open. */
void mws_keylog_watch(SSL_CTX *context);
