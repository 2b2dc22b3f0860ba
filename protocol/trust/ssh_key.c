#include "protocol/trust/ssh_key.h"

#include "protocol/util/macros.h"
#include <openssl/core_names.h>
#include <openssl/ec.h>
#include <openssl/evp.h>
#include <openssl/param_build.h>
#include <openssl/sha.h>
#include <string.h>

enum {
	ED25519_KEY_SIZE = 32,
	SECURITY_TRAILER_SIZE = 5, /* flags and a counter, after a security key's signature */
	MAX_NUMBERS = 8, /* of an RSA private key */
};

enum family {
	ED25519,
	ECDSA,
	RSA_PKCS1,
};

struct algorithm {
	enum family family;
	const char *key_type, *signature_type;
	const char *openssl_type, *digest;
	const char *curve, *openssl_curve;
};

/* The first row for a key is the one that signs. RSA with SHA-1 is left out on purpose. */
static const struct algorithm algorithms[] = {
	{ ED25519, "ssh-ed25519", "ssh-ed25519", "ED25519", NULL, NULL, NULL },
	{ ECDSA, "ecdsa-sha2-nistp256", "ecdsa-sha2-nistp256", "EC", "SHA256", "nistp256",
	  SN_X9_62_prime256v1 },
	{ ECDSA, "ecdsa-sha2-nistp384", "ecdsa-sha2-nistp384", "EC", "SHA384", "nistp384",
	  SN_secp384r1 },
	{ ECDSA, "ecdsa-sha2-nistp521", "ecdsa-sha2-nistp521", "EC", "SHA512", "nistp521",
	  SN_secp521r1 },
	{ RSA_PKCS1, "ssh-rsa", "rsa-sha2-512", "RSA", "SHA512", NULL, NULL },
	{ RSA_PKCS1, "ssh-rsa", "rsa-sha2-256", "RSA", "SHA256", NULL, NULL },
	{ ED25519, "sk-ssh-ed25519@openssh.com", "sk-ssh-ed25519@openssh.com", "ED25519", NULL,
	  NULL, NULL },
	{ ECDSA, "sk-ecdsa-sha2-nistp256@openssh.com", "sk-ecdsa-sha2-nistp256@openssh.com", "EC",
	  "SHA256", "nistp256", SN_X9_62_prime256v1 },
};

/* A key's parameters on their way into OpenSSL, which borrows the numbers until the end. */
struct import {
	struct mws_reader *reader;
	OSSL_PARAM_BLD *params;
	BIGNUM *numbers[MAX_NUMBERS];
	size_t count;
};

static struct mws_bytes read_string(struct mws_reader *reader)
{
	return mws_read_string(reader, MWS_SSH_STRING);
}

static void write_text(struct mws_writer *writer, const char *text)
{
	mws_write_string(writer, MWS_SSH_STRING, mws_text(text));
}

/* Null unless it is an mpint that is not negative. */
static BIGNUM *read_number(struct mws_reader *reader)
{
	struct mws_bytes bytes = read_string(reader);
	return bytes.size && bytes.data[0] < 0x80 ? BN_bin2bn(bytes.data, bytes.size, NULL) : NULL;
}

static void write_number(struct mws_writer *writer, const BIGNUM *number)
{
	size_t size = BN_num_bits(number) / 8 + 1; /* with room for the sign */
	mws_write_uint(writer, MWS_SSH_STRING, size);
	uint8_t *space = mws_write_space(writer, size);
	if (space)
		BN_bn2binpad(number, space, size);
}

/* An empty signature_type matches any. */
static const struct algorithm *find_by_name(struct mws_bytes key_type,
					    struct mws_bytes signature_type)
{
	for (const struct algorithm *a = algorithms; a < algorithms + MWS_LENGTH(algorithms); a++)
		if (mws_bytes_equal(key_type, mws_text(a->key_type)) &&
		    (!signature_type.size ||
		     mws_bytes_equal(signature_type, mws_text(a->signature_type))))
			return a;
	return NULL;
}

static const struct algorithm *find_by_key(const EVP_PKEY *key)
{
	char curve[32] = "";
	if (EVP_PKEY_is_a(key, "EC"))
		EVP_PKEY_get_group_name(key, curve, sizeof(curve), NULL);
	for (const struct algorithm *a = algorithms; a < algorithms + MWS_LENGTH(algorithms); a++)
		if (EVP_PKEY_is_a(key, a->openssl_type) &&
		    mws_bytes_equal(mws_text(curve), mws_text(a->openssl_curve)))
			return a;
	return NULL;
}

/* Owns number, which it returns; null on failure. */
static BIGNUM *push_number(struct import *import, const char *name, BIGNUM *number)
{
	import->numbers[import->count++] = number;
	return number && OSSL_PARAM_BLD_push_BN(import->params, name, number) ? number : NULL;
}

static BIGNUM *import_number(struct import *import, const char *name)
{
	return push_number(import, name, read_number(import->reader));
}

static bool push_bytes(struct import *import, const char *name, struct mws_bytes bytes)
{
	return bytes.size &&
		OSSL_PARAM_BLD_push_octet_string(import->params, name, bytes.data, bytes.size);
}

static bool import_ed25519(struct import *import, bool private)
{
	if (!push_bytes(import, OSSL_PKEY_PARAM_PUB_KEY, read_string(import->reader)))
		return false;
	if (!private)
		return true;
	/* The seed, and then the public key again. */
	struct mws_reader secret = { .rest = read_string(import->reader) };
	return push_bytes(import, OSSL_PKEY_PARAM_PRIV_KEY,
			  mws_read_bytes(&secret, ED25519_KEY_SIZE));
}

static bool import_ecdsa(struct import *import, const struct algorithm *algorithm, bool private)
{
	return mws_bytes_equal(read_string(import->reader), mws_text(algorithm->curve)) &&
		OSSL_PARAM_BLD_push_utf8_string(import->params, OSSL_PKEY_PARAM_GROUP_NAME,
						algorithm->openssl_curve, 0) &&
		push_bytes(import, OSSL_PKEY_PARAM_PUB_KEY, read_string(import->reader)) &&
		(!private || import_number(import, OSSL_PKEY_PARAM_PRIV_KEY));
}

/* OpenSSH leaves out d mod (prime - 1), without which signing is four times as slow. */
static BIGNUM *crt_exponent(BIGNUM *d, const BIGNUM *prime)
{
	BN_CTX *context = BN_CTX_new();
	BIGNUM *modulus = BN_dup(prime), *exponent = BN_new();
	BN_set_flags(d, BN_FLG_CONSTTIME);
	if (!context || !modulus || !exponent || !BN_sub_word(modulus, 1) ||
	    !BN_mod(exponent, d, modulus, context)) {
		BN_clear_free(exponent);
		exponent = NULL;
	}
	BN_clear_free(modulus);
	BN_CTX_free(context);
	return exponent;
}

static bool import_rsa(struct import *import, bool private)
{
	if (!private)
		return import_number(import, OSSL_PKEY_PARAM_RSA_E) &&
			import_number(import, OSSL_PKEY_PARAM_RSA_N);
	BIGNUM *d, *p, *q;
	return import_number(import, OSSL_PKEY_PARAM_RSA_N) &&
		import_number(import, OSSL_PKEY_PARAM_RSA_E) &&
		(d = import_number(import, OSSL_PKEY_PARAM_RSA_D)) &&
		import_number(import, OSSL_PKEY_PARAM_RSA_COEFFICIENT1) &&
		(p = import_number(import, OSSL_PKEY_PARAM_RSA_FACTOR1)) &&
		(q = import_number(import, OSSL_PKEY_PARAM_RSA_FACTOR2)) &&
		push_number(import, OSSL_PKEY_PARAM_RSA_EXPONENT1, crt_exponent(d, p)) &&
		push_number(import, OSSL_PKEY_PARAM_RSA_EXPONENT2, crt_exponent(d, q));
}

static EVP_PKEY *build_key(const char *type, OSSL_PARAM_BLD *builder, bool private)
{
	OSSL_PARAM *params = OSSL_PARAM_BLD_to_param(builder);
	EVP_PKEY_CTX *context = EVP_PKEY_CTX_new_from_name(NULL, type, NULL);
	EVP_PKEY *key = NULL;
	if (params && context && EVP_PKEY_fromdata_init(context) > 0)
		EVP_PKEY_fromdata(context, &key, private ? EVP_PKEY_KEYPAIR : EVP_PKEY_PUBLIC_KEY,
				  params);
	EVP_PKEY_CTX_free(context);
	OSSL_PARAM_free(params);
	return key;
}

static EVP_PKEY *read_key(struct mws_reader *reader, bool private)
{
	const struct algorithm *algorithm = find_by_name(read_string(reader), mws_text(NULL));
	struct import import = { .reader = reader, .params = OSSL_PARAM_BLD_new() };
	bool good = algorithm && import.params;
	if (good && algorithm->family == ED25519)
		good = import_ed25519(&import, private);
	else if (good && algorithm->family == ECDSA)
		good = import_ecdsa(&import, algorithm, private);
	else if (good)
		good = import_rsa(&import, private);
	EVP_PKEY *key = good ? build_key(algorithm->openssl_type, import.params, private) : NULL;
	OSSL_PARAM_BLD_free(import.params);
	while (import.count)
		BN_clear_free(import.numbers[--import.count]);
	return key;
}

/* Signatures begin with their type too. */
bool mws_ssh_key_is_security_key(struct mws_bytes public_key)
{
	struct mws_bytes type = mws_ssh_key_get_type(public_key);
	return type.size > 3 && memcmp(type.data, "sk-", 3) == 0;
}

/* OpenSSL imports keys for which anyone can sign. Its full check of RSA can take seconds. */
static bool is_strong(EVP_PKEY *key)
{
	bool strong;
	if (EVP_PKEY_is_a(key, "RSA")) {
		BIGNUM *exponent = NULL;
		strong = EVP_PKEY_get_bits(key) >= MWS_SSH_MIN_RSA_BITS &&
			EVP_PKEY_get_bn_param(key, OSSL_PKEY_PARAM_RSA_E, &exponent) &&
			BN_is_odd(exponent) && !BN_is_one(exponent);
		BN_free(exponent);
	} else {
		EVP_PKEY_CTX *context = EVP_PKEY_CTX_new(key, NULL);
		strong = context && EVP_PKEY_public_check_quick(context) == 1;
		EVP_PKEY_CTX_free(context);
	}
	return strong;
}

/* application gets what a security key was made for. */
static EVP_PKEY *read_public(struct mws_bytes public_key, struct mws_bytes *application)
{
	struct mws_reader reader = { .rest = public_key };
	EVP_PKEY *key = public_key.size <= MWS_SSH_MAX_KEY_SIZE ? read_key(&reader, false) : NULL;
	if (mws_ssh_key_is_security_key(public_key))
		*application = read_string(&reader);
	if (key && !reader.failed && !reader.rest.size && is_strong(key))
		return key;
	EVP_PKEY_free(key);
	return NULL;
}

EVP_PKEY *mws_ssh_key_read_private(struct mws_reader *reader)
{
	return mws_ssh_key_is_security_key(reader->rest) ? NULL : read_key(reader, true);
}

struct mws_bytes mws_ssh_key_get_type(struct mws_bytes public_key)
{
	return read_string(&(struct mws_reader){ .rest = public_key });
}

bool mws_ssh_key_is_usable(struct mws_bytes public_key)
{
	EVP_PKEY *key = read_public(public_key, &(struct mws_bytes){ 0 });
	bool usable = key;
	EVP_PKEY_free(key);
	return usable;
}

static bool export_number(const EVP_PKEY *key, const char *name, struct mws_writer *writer)
{
	BIGNUM *number = NULL;
	if (!EVP_PKEY_get_bn_param(key, name, &number))
		return false;
	write_number(writer, number);
	BN_free(number);
	return !writer->failed;
}

bool mws_ssh_key_write_public(const EVP_PKEY *key, struct mws_writer *public_key)
{
	const struct algorithm *algorithm = find_by_key(key);
	if (!algorithm)
		return false;
	write_text(public_key, algorithm->key_type);
	if (algorithm->family == RSA_PKCS1)
		return export_number(key, OSSL_PKEY_PARAM_RSA_E, public_key) &&
			export_number(key, OSSL_PKEY_PARAM_RSA_N, public_key);
	if (algorithm->family == ECDSA)
		write_text(public_key, algorithm->curve);
	uint8_t point[160];
	size_t size;
	/* The other name gives a point compressed if its file had it so, and SSH never does. */
	const char *name = algorithm->family == ECDSA ? OSSL_PKEY_PARAM_ENCODED_PUBLIC_KEY
						      : OSSL_PKEY_PARAM_PUB_KEY;
	if (!EVP_PKEY_get_octet_string_param(key, name, point, sizeof(point), &size))
		return false;
	mws_write_string(public_key, MWS_SSH_STRING, (struct mws_bytes){ point, size });
	return !public_key->failed;
}

/* OpenSSL has an ECDSA signature as DER, and SSH as two mpints. */
static bool ecdsa_to_ssh(struct mws_bytes der, struct mws_writer *writer)
{
	ECDSA_SIG *pair = d2i_ECDSA_SIG(NULL, &der.data, der.size);
	if (!pair)
		return false;
	write_number(writer, ECDSA_SIG_get0_r(pair));
	write_number(writer, ECDSA_SIG_get0_s(pair));
	ECDSA_SIG_free(pair);
	return !writer->failed;
}

static bool ecdsa_to_der(struct mws_bytes numbers, struct mws_writer *writer)
{
	struct mws_reader reader = { .rest = numbers };
	BIGNUM *r = read_number(&reader);
	BIGNUM *s = read_number(&reader);
	ECDSA_SIG *pair = ECDSA_SIG_new();
	bool good = pair && !reader.rest.size && ECDSA_SIG_set0(pair, r, s);
	if (good) {
		uint8_t *space = mws_write_space(writer, i2d_ECDSA_SIG(pair, NULL));
		good = space && i2d_ECDSA_SIG(pair, &space) > 0;
	} else {
		BN_free(r);
		BN_free(s);
	}
	ECDSA_SIG_free(pair);
	return good;
}

/* Some agents drop an RSA signature's leading zeros, which OpenSSL insists on. */
static void pad_rsa(const EVP_PKEY *key, struct mws_bytes number, struct mws_writer *writer)
{
	for (size_t size = number.size; size < (size_t)EVP_PKEY_get_size(key); size++)
		mws_write_uint(writer, 1, 0);
	mws_write_bytes(writer, number);
}

bool mws_ssh_key_sign(EVP_PKEY *key, struct mws_bytes data, struct mws_writer *signature)
{
	const struct algorithm *algorithm = find_by_key(key);
	uint8_t raw[MWS_SSH_MAX_SIGNATURE_SIZE], space[MWS_SSH_MAX_SIGNATURE_SIZE];
	struct mws_bytes value = { raw, sizeof(raw) };
	EVP_MD_CTX *context = EVP_MD_CTX_new();
	bool good = algorithm && context &&
		EVP_DigestSignInit_ex(context, NULL, algorithm->digest, NULL, NULL, key, NULL) >
			0 &&
		EVP_DigestSign(context, raw, &value.size, data.data, data.size) > 0;
	EVP_MD_CTX_free(context);
	if (!good)
		return false;
	if (algorithm->family == ECDSA) {
		struct mws_writer numbers = { .data = space, .capacity = sizeof(space) };
		if (!ecdsa_to_ssh(value, &numbers))
			return false;
		value = mws_written(&numbers);
	}
	write_text(signature, algorithm->signature_type);
	mws_write_string(signature, MWS_SSH_STRING, value);
	return !signature->failed;
}

bool mws_ssh_key_verify(struct mws_bytes public_key, struct mws_bytes data,
			struct mws_bytes signature)
{
	struct mws_reader reader = { .rest = signature };
	struct mws_bytes type = read_string(&reader);
	struct mws_bytes value = read_string(&reader);
	const struct algorithm *algorithm = find_by_name(mws_ssh_key_get_type(public_key), type);
	size_t trailer_size = mws_ssh_key_is_security_key(public_key) ? SECURITY_TRAILER_SIZE : 0;
	if (!algorithm || !type.size || !value.size || reader.rest.size != trailer_size)
		return false;
	uint8_t space[MWS_SSH_MAX_SIGNATURE_SIZE];
	struct mws_writer converted = { .data = space, .capacity = sizeof(space) };
	struct mws_bytes application = { 0 };
	EVP_PKEY *key = read_public(public_key, &application);
	bool good = key;
	if (good && algorithm->family == ECDSA)
		good = ecdsa_to_der(value, &converted);
	else if (good && algorithm->family == RSA_PKCS1)
		pad_rsa(key, value, &converted);
	else
		mws_write_bytes(&converted, value);
	/* A security key signs digests of its application and the data, around the trailer. */
	uint8_t wrapped[2 * SHA256_DIGEST_LENGTH + SECURITY_TRAILER_SIZE];
	if (good && trailer_size) {
		memcpy(wrapped + SHA256_DIGEST_LENGTH, reader.rest.data, trailer_size);
		good = SHA256(application.data, application.size, wrapped) &&
			SHA256(data.data, data.size, wrapped + SHA256_DIGEST_LENGTH + trailer_size);
		data = (struct mws_bytes){ wrapped, sizeof(wrapped) };
	}
	EVP_MD_CTX *context = EVP_MD_CTX_new();
	good = good && !converted.failed && context &&
		EVP_DigestVerifyInit_ex(context, NULL, algorithm->digest, NULL, NULL, key, NULL) >
			0 &&
		EVP_DigestVerify(context, space, converted.size, data.data, data.size) == 1;
	EVP_MD_CTX_free(context);
	EVP_PKEY_free(key);
	return good;
}

uint8_t mws_ssh_signature_get_flags(struct mws_bytes signature)
{
	return mws_ssh_key_is_security_key(signature)
		? signature.data[signature.size - SECURITY_TRAILER_SIZE]
		: MWS_SSH_FLAG_TOUCHED;
}
