/* Mutual TLS 1.3 over bytes that the caller carries. It yields secrets, and carries no data. */
#pragma once

#include "protocol/transport/seal.h"
#include "protocol/util/log.h"
#include <openssl/types.h>

struct mws_tls;

enum mws_tls_state {
	MWS_TLS_STARTED,
	MWS_TLS_KEYED, /* a server can export secrets, but has no proof of its client yet */
	MWS_TLS_DONE,
	MWS_TLS_UNTRUSTED,
	MWS_TLS_FAILED,
};

/* Takes its own references. Free it with SSL_CTX_free. */
SSL_CTX *mws_tls_create_context(X509 *certificate, EVP_PKEY *key, struct mws_error *error);

/* verify may be null. */
struct mws_tls *mws_tls_create(SSL_CTX *context, bool is_client,
			       bool (*verify)(void *data, X509 *certificate), void *data);
void mws_tls_destroy(struct mws_tls *tls);

/* Goes as far as input allows; a client starts with none. Fills in error on failure. */
enum mws_tls_state mws_tls_advance(struct mws_tls *tls, struct mws_bytes input,
				   struct mws_error *error);
/* Takes what is to be sent to the peer, and returns its size. */
size_t mws_tls_take_output(struct mws_tls *tls, uint8_t *out, size_t capacity);

bool mws_tls_export(struct mws_tls *tls, const char *label, struct mws_bytes context,
		    struct mws_secret *secret);
X509 *mws_tls_get_peer_certificate(const struct mws_tls *tls);
