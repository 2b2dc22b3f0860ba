/* A stand-in for the host key, which only mwsd holds: signing with it asks mwsd. */
#pragma once

#include "protocol/wire/channel.h"
#include <openssl/types.h>

/* Null unless the certificate's key is an elliptic-curve one. */
EVP_PKEY *host_key_create(X509 *certificate);
/* Where this process asks. Signing blocks until the answer comes. */
void host_key_set_signer(struct mws_channel *daemon);
