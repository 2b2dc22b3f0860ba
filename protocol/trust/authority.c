#include "protocol/trust/authority.h"

#include "protocol/util/lines.h"
#include "protocol/util/paths.h"
#include <errno.h>
#include <openssl/err.h>
#include <openssl/pem.h>
#include <openssl/x509v3.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

struct authority {
	struct mws_path ca_file, crl_file;
	X509_STORE *store;
	bool has_crl;
};

/* A link to nothing counts as there, so that it fails rather than turns the check off. */
static bool exists(const char *path)
{
	struct stat status;
	return lstat(path, &status) == 0 || (errno != ENOENT && errno != ENOTDIR);
}

static bool add_file(X509_STORE *store, const char *path, bool crls, struct mws_error *error)
{
	size_t size;
	char *text = mws_file_read(path, &size, error);
	if (!text)
		return false;
	BIO *bio = BIO_new_mem_buf(text, size);
	STACK_OF(X509_INFO) *items = bio ? PEM_X509_INFO_read_bio(bio, NULL, NULL, "") : NULL;
	bool good = sk_X509_INFO_num(items) > 0;
	for (int i = 0; good && i < sk_X509_INFO_num(items); i++) {
		const X509_INFO *item = sk_X509_INFO_value(items, i);
		good = crls ? item->crl && !item->x509 && X509_STORE_add_crl(store, item->crl)
			    : item->x509 && !item->crl && X509_STORE_add_cert(store, item->x509);
	}
	sk_X509_INFO_pop_free(items, X509_INFO_free);
	BIO_free(bio);
	free(text);
	return good ||
		mws_fail(error, "%s must hold %s in PEM, and nothing else", path,
			 crls ? "revocation lists" : "certificates");
}

static struct authority name_files(const char *stem)
{
	struct authority authority = { 0 };
	snprintf(authority.ca_file.text, sizeof(authority.ca_file.text), "%s_ca.pem", stem);
	snprintf(authority.crl_file.text, sizeof(authority.crl_file.text), "%s_crl.pem", stem);
	return authority;
}

static bool load(struct authority *authority, struct mws_error *error)
{
	authority->store = X509_STORE_new();
	if (!authority->store)
		return mws_fail(error, "out of memory");
	authority->has_crl = exists(authority->crl_file.text);
	return add_file(authority->store, authority->ca_file.text, false, error) &&
		(!authority->has_crl ||
		 add_file(authority->store, authority->crl_file.text, true, error));
}

static void unload(struct authority *authority)
{
	X509_STORE_free(authority->store);
	ERR_clear_error();
}

/* To OpenSSL, an empty name is any name, a leading dot any below, and a final dot matches none. */
static bool demand_name(X509_VERIFY_PARAM *rules, const char *host)
{
	size_t length = strlen(host);
	X509_VERIFY_PARAM_set_hostflags(
		rules, X509_CHECK_FLAG_NEVER_CHECK_SUBJECT | X509_CHECK_FLAG_NO_PARTIAL_WILDCARDS);
	return length && *host != '.' &&
		X509_VERIFY_PARAM_set1_host(rules, host, length - (host[length - 1] == '.'));
}

static bool demand_use(X509_VERIFY_PARAM *rules, int purpose, const char *host)
{
	return X509_VERIFY_PARAM_set_purpose(rules, purpose) &&
		(!host || X509_VERIFY_PARAM_set1_ip_asc(rules, host) || demand_name(rules, host));
}

/* Returns an X509_V_ code. With purpose 0, any use and any name will do. */
static int verify(const struct authority *authority, X509 *certificate, unsigned long flags,
		  int purpose, const char *host)
{
	int result = X509_V_ERR_UNSPECIFIED;
	X509_STORE_CTX *context = X509_STORE_CTX_new();
	if (context && X509_STORE_CTX_init(context, authority->store, certificate, NULL)) {
		/* A peer sends no chain, so whoever signed it must be listed, root or not. */
		X509_STORE_CTX_set_flags(context, flags | X509_V_FLAG_PARTIAL_CHAIN);
		X509_VERIFY_PARAM *rules = X509_STORE_CTX_get0_param(context);
		X509_VERIFY_PARAM_set_auth_level(rules, purpose ? 2 : 0);
		if ((!purpose || demand_use(rules, purpose, host)) && X509_verify_cert(context) > 0)
			result = X509_V_OK;
		else if (X509_STORE_CTX_get_error(context) != X509_V_OK)
			result = X509_STORE_CTX_get_error(context);
	}
	X509_STORE_CTX_free(context);
	return result;
}

/* OpenSSL stops at the first fault, and a lesser one must not hide a revocation. */
static enum mws_authority_status judge(const struct authority *authority, X509 *certificate,
				       const char *host, struct mws_error *why)
{
	if (verify(authority, certificate, X509_V_FLAG_NO_CHECK_TIME, 0, NULL) != X509_V_OK) {
		mws_fail(why, "no authority in %s issued its certificate", authority->ca_file.text);
		return MWS_AUTHORITY_STRANGER;
	}
	int result = authority->has_crl
		? verify(authority, certificate, X509_V_FLAG_CRL_CHECK, 0, NULL)
		: X509_V_OK;
	if (result != X509_V_OK && result != X509_V_ERR_CERT_HAS_EXPIRED &&
	    result != X509_V_ERR_CERT_NOT_YET_VALID) {
		mws_fail(why, "its certificate fails against %s: %s", authority->crl_file.text,
			 X509_verify_cert_error_string(result));
		return MWS_AUTHORITY_BARRED;
	}
	result = verify(authority, certificate, 0,
			host ? X509_PURPOSE_SSL_SERVER : X509_PURPOSE_SSL_CLIENT, host);
	if (result == X509_V_OK)
		return MWS_AUTHORITY_VALID;
	mws_fail(why, "its certificate, from an authority in %s, is not valid: %s",
		 authority->ca_file.text, X509_verify_cert_error_string(result));
	return MWS_AUTHORITY_UNFIT;
}

enum mws_authority_status mws_authority_check(const char *stem, X509 *certificate, const char *host,
					      struct mws_error *why)
{
	struct authority authority = name_files(stem);
	if (!exists(authority.ca_file.text)) {
		mws_fail(why, "%s does not exist", authority.ca_file.text);
		return MWS_AUTHORITY_STRANGER;
	}
	enum mws_authority_status status = load(&authority, why)
		? judge(&authority, certificate, host, why)
		: MWS_AUTHORITY_BARRED;
	unload(&authority);
	return status;
}

bool mws_authority_check_files(const char *stem, struct mws_error *error)
{
	struct authority authority = name_files(stem);
	bool good = load(&authority, error);
	unload(&authority);
	return good;
}
