/* A security key in software, as a provider for OpenSSH (its sk-api.h). The handle is the key. */
#include <openssl/ec.h>
#include <openssl/evp.h>
#include <openssl/sha.h>
#include <openssl/x509.h>
#include <stdint.h>
#include <string.h>

enum {
	API_VERSION = 0xa0000,
	ALGORITHM_ED25519 = 1,
};

struct blob {
	uint8_t *data;
	size_t size;
};

struct enrolment {
	uint8_t flags;
	struct blob public_key, handle, signature, certificate, auth_data;
};

struct signature {
	uint8_t flags;
	uint32_t counter;
	struct blob r, s;
};

uint32_t sk_api_version(void);
int sk_enroll(uint32_t algorithm, const uint8_t *challenge, size_t challenge_size,
	      const char *application, uint8_t flags, const char *pin, void *options,
	      struct enrolment **result);
int sk_sign(uint32_t algorithm, const uint8_t *data, size_t size, const char *application,
	    const uint8_t *handle, size_t handle_size, uint8_t flags, const char *pin,
	    void *options, struct signature **result);
int sk_load_resident_keys(const char *pin, void *options, void *keys, size_t *count);

uint32_t sk_api_version(void)
{
	return API_VERSION;
}

int sk_enroll(uint32_t algorithm, const uint8_t *challenge, size_t challenge_size,
	      const char *application, uint8_t flags, const char *pin, void *options,
	      struct enrolment **result)
{
	EVP_PKEY *key = algorithm == ALGORITHM_ED25519 ? EVP_PKEY_Q_keygen(NULL, NULL, "ED25519")
						       : EVP_EC_gen("P-256");
	struct enrolment *made = *result = OPENSSL_zalloc(sizeof(*made));
	made->flags = flags;
	made->public_key.data = OPENSSL_malloc(65);
	EVP_PKEY_get_octet_string_param(key, "pub", made->public_key.data, 65,
					&made->public_key.size);
	made->handle.size = i2d_PrivateKey(key, &made->handle.data);
	EVP_PKEY_free(key);
	return 0;
}

static struct blob to_blob(const BIGNUM *number)
{
	uint8_t *data = OPENSSL_malloc(32);
	return (struct blob){ data, BN_bn2binpad(number, data, 32) };
}

int sk_sign(uint32_t algorithm, const uint8_t *data, size_t size, const char *application,
	    const uint8_t *handle, size_t handle_size, uint8_t flags, const char *pin,
	    void *options, struct signature **result)
{
	uint8_t message[32 + 5 + 32] = { [32] = flags, [36] = 7 }, raw[80];
	SHA256((const uint8_t *)application, strlen(application), message);
	SHA256(data, size, message + 37);
	EVP_PKEY *key = d2i_AutoPrivateKey(NULL, &handle, handle_size);
	EVP_MD_CTX *context = EVP_MD_CTX_new();
	size_t raw_size = sizeof(raw);
	EVP_DigestSignInit(context, NULL, NULL, NULL, key);
	EVP_DigestSign(context, raw, &raw_size, message, sizeof(message));
	EVP_MD_CTX_free(context);
	EVP_PKEY_free(key);

	struct signature *made = *result = OPENSSL_malloc(sizeof(*made));
	*made = (struct signature){ .flags = flags, .counter = 7 };
	if (algorithm == ALGORITHM_ED25519) {
		made->r = (struct blob){ OPENSSL_memdup(raw, raw_size), raw_size };
		return 0;
	}
	ECDSA_SIG *pair = d2i_ECDSA_SIG(NULL, &(const uint8_t *){ raw }, raw_size);
	made->r = to_blob(ECDSA_SIG_get0_r(pair));
	made->s = to_blob(ECDSA_SIG_get0_s(pair));
	ECDSA_SIG_free(pair);
	return 0;
}

int sk_load_resident_keys(const char *pin, void *options, void *keys, size_t *count)
{
	*count = 0;
	return 0;
}
