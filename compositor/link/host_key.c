/* EC_KEY_METHOD is deprecated, but its successor is a whole provider. */
#define OPENSSL_SUPPRESS_DEPRECATED

#include "compositor/link/host_key.h"

#include "protocol/util/clock.h"
#include <openssl/ec.h>
#include <openssl/x509.h>
#include <string.h>

enum {
	SIGN_TIMEOUT_US = 10 * MWS_SECOND,
};

static struct mws_channel *signer;

void host_key_set_signer(struct mws_channel *daemon)
{
	signer = daemon;
}

static int sign(int type, const uint8_t *digest, int digest_size, uint8_t *signature,
		unsigned *signature_size, const BIGNUM *k_inverse, const BIGNUM *r, EC_KEY *key)
{
	struct mws_msg msg = { .type = MWS_LINK_SIGN, .link_sign.digest = { digest, digest_size } };
	mws_channel_send(signer, &msg);
	if (!mws_channel_flush(signer) ||
	    !mws_channel_await(signer, mws_now_us() + SIGN_TIMEOUT_US, &msg) ||
	    msg.type != MWS_LINK_SIGNATURE ||
	    msg.link_signature.signature.size > (size_t)ECDSA_size(key))
		return 0;
	*signature_size = msg.link_signature.signature.size;
	memcpy(signature, msg.link_signature.signature.data, *signature_size);
	return 1;
}

EVP_PKEY *host_key_create(X509 *certificate)
{
	static EC_KEY_METHOD *method; /* must outlive the key */
	if (!method && !(method = EC_KEY_METHOD_new(EC_KEY_OpenSSL())))
		return NULL;
	EC_KEY_METHOD_set_sign(method, sign, NULL, NULL);

	const EC_KEY *public = EVP_PKEY_get0_EC_KEY(X509_get0_pubkey(certificate));
	EC_KEY *remote = public ? EC_KEY_dup(public) : NULL;
	EVP_PKEY *key = EVP_PKEY_new();
	bool done = remote && key && EC_KEY_set_method(remote, method) &&
		EVP_PKEY_set1_EC_KEY(key, remote);
	EC_KEY_free(remote);
	if (done)
		return key;
	EVP_PKEY_free(key);
	return NULL;
}
