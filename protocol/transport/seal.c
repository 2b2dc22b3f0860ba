#include "protocol/transport/seal.h"

#include <openssl/core_names.h>
#include <openssl/evp.h>
#include <openssl/kdf.h>
#include <stdlib.h>
#include <string.h>

enum {
	KEY_SIZE = 32,
	NONCE_SIZE = 12,
};

struct key {
	EVP_CIPHER_CTX *cipher; /* null until derived */
	uint8_t iv[NONCE_SIZE];
};

struct mws_seal {
	uint64_t epoch;
	/* Records overtake each other, so the neighbours of the current epoch are accepted too. */
	struct key previous, current, next;
	struct mws_secret secret; /* of the first epoch that has no key yet */
};

static bool expand(struct mws_secret *secret, void *out, size_t size)
{
	static char label[] = "mws seal", digest[] = "SHA256";
	int mode = EVP_KDF_HKDF_MODE_EXPAND_ONLY;
	const OSSL_PARAM params[] = {
		OSSL_PARAM_utf8_string(OSSL_KDF_PARAM_DIGEST, digest, sizeof(digest) - 1),
		OSSL_PARAM_int(OSSL_KDF_PARAM_MODE, &mode),
		OSSL_PARAM_octet_string(OSSL_KDF_PARAM_KEY, secret->bytes, sizeof(secret->bytes)),
		OSSL_PARAM_octet_string(OSSL_KDF_PARAM_INFO, label, sizeof(label) - 1),
		OSSL_PARAM_END,
	};
	EVP_KDF *hkdf = EVP_KDF_fetch(NULL, OSSL_KDF_NAME_HKDF, NULL);
	EVP_KDF_CTX *context = hkdf ? EVP_KDF_CTX_new(hkdf) : NULL;
	bool done = context && EVP_KDF_derive(context, out, size, params) == 1;
	EVP_KDF_CTX_free(context);
	EVP_KDF_free(hkdf);
	return done;
}

/* Replaces secret with its successor. */
static bool derive_key(struct mws_secret *secret, struct key *key)
{
	struct {
		uint8_t key[KEY_SIZE], iv[NONCE_SIZE];
		struct mws_secret successor;
	} material;
	EVP_CIPHER_CTX *cipher = EVP_CIPHER_CTX_new();
	bool done = cipher && expand(secret, &material, sizeof(material)) &&
		EVP_EncryptInit_ex2(cipher, EVP_aes_256_gcm(), material.key, NULL, NULL);
	if (done) {
		key->cipher = cipher;
		memcpy(key->iv, material.iv, NONCE_SIZE);
		*secret = material.successor;
	} else {
		EVP_CIPHER_CTX_free(cipher);
	}
	OPENSSL_cleanse(&material, sizeof(material));
	return done;
}

struct mws_seal *mws_seal_create(struct mws_secret *secret)
{
	struct mws_seal *seal = calloc(1, sizeof(*seal));
	if (seal)
		seal->secret = *secret;
	OPENSSL_cleanse(secret, sizeof(*secret));
	if (seal && derive_key(&seal->secret, &seal->current))
		return seal;
	mws_seal_destroy(seal);
	return NULL;
}

void mws_seal_destroy(struct mws_seal *seal)
{
	if (!seal)
		return;
	EVP_CIPHER_CTX_free(seal->previous.cipher);
	EVP_CIPHER_CTX_free(seal->current.cipher);
	EVP_CIPHER_CTX_free(seal->next.cipher);
	OPENSSL_cleanse(seal, sizeof(*seal));
	free(seal);
}

static struct key *find_key(struct mws_seal *seal, uint64_t epoch)
{
	if (epoch == seal->epoch)
		return &seal->current;
	if (epoch + 1 == seal->epoch)
		return &seal->previous;
	if (epoch == seal->epoch + 1 &&
	    (seal->next.cipher || derive_key(&seal->secret, &seal->next)))
		return &seal->next;
	return NULL;
}

static void ratchet(struct mws_seal *seal)
{
	EVP_CIPHER_CTX_free(seal->previous.cipher);
	seal->previous = seal->current;
	seal->current = seal->next;
	seal->next = (struct key){ 0 };
	seal->epoch++;
}

static bool transform(struct mws_seal *seal, bool closing, uint64_t number, struct mws_bytes header,
		      uint8_t *data, size_t size)
{
	struct key *key = find_key(seal, number >> MWS_SEAL_EPOCH_BITS);
	if (!key)
		return false;
	uint8_t nonce[NONCE_SIZE];
	memcpy(nonce, key->iv, NONCE_SIZE);
	for (size_t i = 0; i < sizeof(number); i++)
		nonce[NONCE_SIZE - 1 - i] ^= number >> 8 * i;

	OSSL_PARAM tag[] = {
		OSSL_PARAM_octet_string(OSSL_CIPHER_PARAM_AEAD_TAG, data + size, MWS_SEAL_TAG_SIZE),
		OSSL_PARAM_END,
	};
	int written;
	if (!EVP_CipherInit_ex2(key->cipher, NULL, NULL, nonce, closing, closing ? NULL : tag) ||
	    !EVP_CipherUpdate(key->cipher, NULL, &written, header.data, header.size) ||
	    !EVP_CipherUpdate(key->cipher, data, &written, data, size) ||
	    !EVP_CipherFinal_ex(key->cipher, data + size, &written) ||
	    (closing && !EVP_CIPHER_CTX_get_params(key->cipher, tag)))
		return false;
	if (key == &seal->next)
		ratchet(seal);
	return true;
}

bool mws_seal_close(struct mws_seal *seal, uint64_t number, struct mws_bytes header, uint8_t *data,
		    size_t size)
{
	return transform(seal, true, number, header, data, size);
}

bool mws_seal_open(struct mws_seal *seal, uint64_t number, struct mws_bytes header, uint8_t *data,
		   size_t size)
{
	return transform(seal, false, number, header, data, size);
}
