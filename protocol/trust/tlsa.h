/* TLSA records (RFC 6698): their names, and whether they vouch for a certificate. No I/O. */
#pragma once

#include "protocol/util/log.h"
#include "protocol/wire/buffer.h"
#include <openssl/types.h>

#define MWS_TLSA_MAX_RECORDS 32
#define MWS_DNS_MAX_NAME_LENGTH 253

struct mws_tlsa_name {
	char text[MWS_DNS_MAX_NAME_LENGTH + 1];
};

/* Both fail if the result is not a name that DNS can hold. */
bool mws_tlsa_name_host(struct mws_tlsa_name *name, const char *host, uint16_t port,
			struct mws_error *error);
/* A device's name comes from its key, so a stranger cannot steer the query out of domain. */
bool mws_tlsa_name_device(struct mws_tlsa_name *name, const X509 *certificate, const char *domain,
			  struct mws_error *error);

/* The records of usage 3, DANE-EE. Each is kept as a digest of the certificate or of its key. */
struct mws_tlsa_set {
	struct mws_tlsa {
		bool of_key, sha512;
		uint8_t digest[64];
	} records[MWS_TLSA_MAX_RECORDS];
	size_t count;
};

/* Skips a record that is malformed, of another usage, or past the limit. */
void mws_tlsa_add(struct mws_tlsa_set *set, struct mws_bytes rdata);
bool mws_tlsa_match(const struct mws_tlsa_set *set, const X509 *certificate);
