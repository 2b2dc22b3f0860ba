#include "protocol/trust/fingerprint.h"

#include <openssl/sha.h>
#include <openssl/x509.h>
#include <stdio.h>
#include <string.h>

#define PREFIX "SHA256:"
#define BASE64_DIGITS "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/"

enum {
	DIGIT_COUNT = sizeof(struct mws_fingerprint) - sizeof(PREFIX),
};

static void set_digits(struct mws_fingerprint *fingerprint, const char *digits)
{
	snprintf(fingerprint->text, sizeof(fingerprint->text), PREFIX "%.*s", DIGIT_COUNT, digits);
}

bool mws_fingerprint_bytes(struct mws_fingerprint *fingerprint, struct mws_bytes key)
{
	uint8_t digest[SHA256_DIGEST_LENGTH], digits[DIGIT_COUNT + sizeof("=")];
	if (!SHA256(key.data, key.size, digest))
		return false;
	EVP_EncodeBlock(digits, digest, sizeof(digest));
	set_digits(fingerprint, (const char *)digits);
	return true;
}

bool mws_fingerprint_certificate(struct mws_fingerprint *fingerprint, const X509 *certificate)
{
	uint8_t *der = NULL;
	int size = i2d_X509_PUBKEY(X509_get_X509_PUBKEY(certificate), &der);
	bool good = size > 0 && mws_fingerprint_bytes(fingerprint, (struct mws_bytes){ der, size });
	OPENSSL_free(der);
	return good;
}

bool mws_fingerprint_parse(struct mws_fingerprint *fingerprint, const char *text)
{
	if (strncasecmp(text, PREFIX, strlen(PREFIX)) != 0)
		return false;
	const char *digits = text + strlen(PREFIX);
	if (strspn(digits, BASE64_DIGITS) != DIGIT_COUNT ||
	    (digits[DIGIT_COUNT] && strcmp(digits + DIGIT_COUNT, "=") != 0))
		return false;
	set_digits(fingerprint, digits);
	return true;
}

bool mws_fingerprint_equal(const struct mws_fingerprint *a, const struct mws_fingerprint *b)
{
	return strcmp(a->text, b->text) == 0;
}
