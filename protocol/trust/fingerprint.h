/* A public key's name: "SHA256:" and its digest in base64, unpadded. */
#pragma once

#include "protocol/wire/buffer.h"
#include <openssl/types.h>

struct mws_fingerprint {
	char text[sizeof("SHA256:") + 43];
};

/* Of an SSH public key in its wire form, this is what ssh-keygen -l prints. */
bool mws_fingerprint_bytes(struct mws_fingerprint *fingerprint, struct mws_bytes key);
/* Of the certificate's SubjectPublicKeyInfo, so that a renewed certificate keeps it. */
bool mws_fingerprint_certificate(struct mws_fingerprint *fingerprint, const X509 *certificate);
/* Takes the prefix in any letter case, and padding too. */
bool mws_fingerprint_parse(struct mws_fingerprint *fingerprint, const char *text);
bool mws_fingerprint_equal(const struct mws_fingerprint *a, const struct mws_fingerprint *b);
