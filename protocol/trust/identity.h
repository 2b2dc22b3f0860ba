/* What a device or a host shows in TLS: a P-256 key and its certificate, in one PEM file. */
#pragma once

#include "protocol/trust/fingerprint.h"
#include "protocol/util/log.h"

struct mws_identity {
	EVP_PKEY *key;
	X509 *certificate;
	struct mws_fingerprint fingerprint;
};

/*
 * file, NAME.pem, is in the configuration folder, and is made, self-signed, if it is missing. A
 * certificate from an authority, in NAME.crt, takes the place of its own.
 */
bool mws_identity_init(struct mws_identity *identity, const char *file, struct mws_error *error);
void mws_identity_finish(struct mws_identity *identity);

/* Appends the DER form of an ECDSA signature of a SHA-256 digest. */
bool mws_identity_sign(const struct mws_identity *identity, struct mws_bytes digest,
		       struct mws_writer *signature);
