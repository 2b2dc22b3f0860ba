#include "protocol/trust/identity.h"

#include "protocol/trust/secret_file.h"
#include "protocol/util/lines.h"
#include "protocol/util/paths.h"
#include <errno.h>
#include <openssl/pem.h>
#include <openssl/rand.h>
#include <string.h>
#include <unistd.h>

/* RFC 5280's date for a certificate that does not expire. */
#define NO_EXPIRY "99991231235959Z"

/* Trust rests on the key alone, so the certificate says nothing about its owner. */
static bool self_sign(X509 *certificate, EVP_PKEY *key)
{
	uint64_t serial;
	X509_NAME *name = X509_get_subject_name(certificate);
	return RAND_bytes((uint8_t *)&serial, sizeof(serial)) > 0 &&
		X509_set_version(certificate, X509_VERSION_3) &&
		ASN1_INTEGER_set_uint64(X509_get_serialNumber(certificate), serial | 1) &&
		X509_NAME_add_entry_by_txt(name, "CN", MBSTRING_ASC, (const uint8_t *)"mws", -1, -1,
					   0) &&
		X509_set_issuer_name(certificate, name) &&
		ASN1_TIME_set(X509_getm_notBefore(certificate), 0) &&
		ASN1_TIME_set_string_X509(X509_getm_notAfter(certificate), NO_EXPIRY) &&
		X509_set_pubkey(certificate, key) && X509_sign(certificate, key, EVP_sha256()) > 0;
}

static bool generate(const char *path, struct mws_error *error)
{
	EVP_PKEY *key = EVP_EC_gen("P-256");
	X509 *certificate = X509_new();
	BIO *pem = BIO_new(BIO_s_secmem());
	bool good = key && certificate && pem && self_sign(certificate, key) &&
		PEM_write_bio_PrivateKey(pem, key, NULL, NULL, 0, NULL, NULL) &&
		PEM_write_bio_X509(pem, certificate);
	if (good) {
		uint8_t *text;
		size_t size = BIO_get_mem_data(pem, &text);
		good = mws_secret_file_create(path, (struct mws_bytes){ text, size }, error);
	} else {
		mws_fail(error, "OpenSSL cannot make a P-256 key for %s", path);
	}
	BIO_free(pem);
	X509_free(certificate);
	EVP_PKEY_free(key);
	return good;
}

static X509 *read_certificate(const char *text)
{
	BIO *bio = BIO_new_mem_buf(text, -1);
	X509 *certificate = bio ? PEM_read_bio_X509(bio, NULL, NULL, "") : NULL;
	BIO_free(bio);
	return certificate;
}

/* It has a file of its own so that renewing it never touches the key. */
static bool adopt_issued(struct mws_identity *identity, const char *key_path,
			 struct mws_error *error)
{
	char path[PATH_MAX + sizeof(".crt")];
	snprintf(path, sizeof(path), "%.*s.crt", (int)(strrchr(key_path, '.') - key_path),
		 key_path);
	size_t size;
	char *text = mws_file_read(path, &size, error);
	if (!text)
		return errno == ENOENT;
	X509_free(identity->certificate);
	identity->certificate = read_certificate(text);
	free(text);
	return (identity->certificate &&
		X509_check_private_key(identity->certificate, identity->key)) ||
		mws_fail(error, "%s does not hold, in PEM, a certificate for the key in %s", path,
			 key_path);
}

/* X509_check_private_key compares only the public halves. */
static bool is_pair(EVP_PKEY *key)
{
	EVP_PKEY_CTX *context = EVP_PKEY_CTX_new(key, NULL);
	bool good = context && EVP_PKEY_pairwise_check(context) == 1;
	EVP_PKEY_CTX_free(context);
	return good;
}

static bool parse(struct mws_identity *identity, const char *text)
{
	identity->certificate = read_certificate(text);
	identity->key = mws_pem_read_key(text, NULL);
	char curve[32];
	return identity->certificate && identity->key &&
		EVP_PKEY_get_group_name(identity->key, curve, sizeof(curve), NULL) &&
		strcmp(curve, SN_X9_62_prime256v1) == 0 && is_pair(identity->key) &&
		X509_check_private_key(identity->certificate, identity->key) &&
		mws_fingerprint_certificate(&identity->fingerprint, identity->certificate);
}

bool mws_identity_init(struct mws_identity *identity, const char *file, struct mws_error *error)
{
	*identity = (struct mws_identity){ 0 };
	struct mws_path path;
	if (!mws_path_in_config(&path, file, error) ||
	    (access(path.text, F_OK) < 0 && errno == ENOENT && !generate(path.text, error)))
		return false;
	char *text = mws_secret_file_read(path.text, error);
	if (!text)
		return false;
	bool good = parse(identity, text);
	mws_secret_text_free(text);
	if (!good)
		mws_fail(error,
			 "%s does not hold a P-256 key and its certificate; restore it, or remove "
			 "it to get a new key",
			 path.text);
	else if (adopt_issued(identity, path.text, error))
		return true;
	mws_identity_finish(identity);
	return false;
}

void mws_identity_finish(struct mws_identity *identity)
{
	EVP_PKEY_free(identity->key);
	X509_free(identity->certificate);
	*identity = (struct mws_identity){ 0 };
}

bool mws_identity_sign(const struct mws_identity *identity, struct mws_bytes digest,
		       struct mws_writer *signature)
{
	EVP_PKEY_CTX *context = EVP_PKEY_CTX_new(identity->key, NULL);
	size_t size = signature->capacity - signature->size;
	bool good = context && EVP_PKEY_sign_init(context) > 0 &&
		EVP_PKEY_sign(context, signature->data + signature->size, &size, digest.data,
			      digest.size) > 0;
	EVP_PKEY_CTX_free(context);
	return good && mws_write_space(signature, size);
}
