#include "protocol/trust/tlsa.h"

#include <openssl/sha.h>
#include <openssl/x509.h>
#include <stdio.h>
#include <string.h>

enum {
	USAGE_DANE_EE = 3,
	SELECTOR_KEY = 1,
	MATCH_WHOLE = 0,
	MATCH_SHA256 = 1,
	MATCH_SHA512 = 2,
	MAX_LABEL_LENGTH = 63,
	/* As many as fit a label, in hexadecimal; RFC 7929 cuts its digests the same. */
	DEVICE_LABEL_BYTES = 28,
};

static bool is_domain(const char *text)
{
	static const char letters[] =
		"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_";
	do {
		size_t length = strspn(text, letters);
		if (!length || length > MAX_LABEL_LENGTH)
			return false;
		text += length + (text[length] == '.');
	} while (*text);
	return true;
}

static bool join(struct mws_tlsa_name *name, const char *prefix, const char *domain,
		 struct mws_error *error)
{
	size_t length = snprintf(name->text, sizeof(name->text), "%s.%s", prefix, domain);
	return (length < sizeof(name->text) && is_domain(domain)) ||
		mws_fail(error, "\"%.300s\" is too long for DANE, or is not a domain name", domain);
}

static bool digest(const X509 *certificate, struct mws_tlsa *record)
{
	uint8_t *der = NULL;
	int size = record->of_key ? i2d_X509_PUBKEY(X509_get_X509_PUBKEY(certificate), &der)
				  : i2d_X509(certificate, &der);
	bool good = size > 0 && (record->sha512 ? SHA512 : SHA256)(der, size, record->digest);
	OPENSSL_free(der);
	return good;
}

bool mws_tlsa_name_host(struct mws_tlsa_name *name, const char *host, uint16_t port,
			struct mws_error *error)
{
	char prefix[sizeof("_65535._sctp")];
	snprintf(prefix, sizeof(prefix), "_%u._sctp", port);
	return join(name, prefix, host, error);
}

bool mws_tlsa_name_device(struct mws_tlsa_name *name, const X509 *certificate, const char *domain,
			  struct mws_error *error)
{
	struct mws_tlsa key = { .of_key = true };
	if (!digest(certificate, &key))
		return mws_fail(error, "its certificate is damaged");
	char prefix[2 * DEVICE_LABEL_BYTES + sizeof("._mws")];
	for (size_t i = 0; i < DEVICE_LABEL_BYTES; i++)
		snprintf(prefix + 2 * i, sizeof(prefix) - 2 * i, "%02x._mws", key.digest[i]);
	return join(name, prefix, domain, error);
}

void mws_tlsa_add(struct mws_tlsa_set *set, struct mws_bytes rdata)
{
	struct mws_reader reader = { .rest = rdata };
	unsigned usage = mws_read_uint(&reader, 1);
	unsigned selector = mws_read_uint(&reader, 1);
	unsigned matching = mws_read_uint(&reader, 1);
	if (reader.failed || usage != USAGE_DANE_EE || selector > SELECTOR_KEY ||
	    set->count == MWS_TLSA_MAX_RECORDS)
		return;
	struct mws_bytes value = reader.rest;
	struct mws_tlsa record = { .of_key = selector, .sha512 = matching == MATCH_SHA512 };
	if ((matching == MATCH_SHA256 && value.size == SHA256_DIGEST_LENGTH) ||
	    (matching == MATCH_SHA512 && value.size == SHA512_DIGEST_LENGTH))
		memcpy(record.digest, value.data, value.size);
	else if (matching != MATCH_WHOLE || !SHA256(value.data, value.size, record.digest))
		return;
	set->records[set->count++] = record;
}

bool mws_tlsa_match(const struct mws_tlsa_set *set, const X509 *certificate)
{
	for (const struct mws_tlsa *r = set->records; r < set->records + set->count; r++) {
		struct mws_tlsa shown = { .of_key = r->of_key, .sha512 = r->sha512 };
		if (digest(certificate, &shown) &&
		    memcmp(shown.digest, r->digest, sizeof(r->digest)) == 0)
			return true;
	}
	return false;
}
