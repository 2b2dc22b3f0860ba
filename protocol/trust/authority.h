/* Certificates that a certificate authority has issued. Its files are read afresh each time. */
#pragma once

#include "protocol/util/log.h"
#include <openssl/types.h>

/* Where several authorities are asked, the greatest answer holds. */
enum mws_authority_status {
	MWS_AUTHORITY_STRANGER, /* there is no authority, or it did not issue this */
	MWS_AUTHORITY_UNFIT, /* expired, or meant for another name or use */
	MWS_AUTHORITY_VALID,
	MWS_AUTHORITY_BARRED, /* revoked, or the files cannot show that it is not */
};

/*
 * The authorities' certificates are in the PEM file stem + "_ca.pem", and their revocation lists,
 * if any, in stem + "_crl.pem". host is the name or address that a host's certificate must bear,
 * and null for a device's. Unless the certificate is valid, why says what is wrong.
 */
enum mws_authority_status mws_authority_check(const char *stem, X509 *certificate, const char *host,
					      struct mws_error *why);
/* Whether the files that exist can be read, and the first does. */
bool mws_authority_check_files(const char *stem, struct mws_error *error);
