#include "protocol/transport/tls.h"

#include <mws_protocol.h>
#include <openssl/err.h>
#include <openssl/ssl.h>
#include <stdlib.h>
#include <string.h>

enum {
	MAX_CERTIFICATES_SIZE = 8192,
	/* Of all that the peer sends; a real handshake takes 3 KiB. */
	MAX_INPUT_SIZE = 32768,
};

struct mws_tls {
	SSL *ssl;
	bool (*verify)(void *data, X509 *certificate);
	void *data;
	bool untrusted;
	size_t input_size;
};

static const struct {
	uint8_t size;
	char name[sizeof(MWS_ALPN)];
} alpn_list = { sizeof(MWS_ALPN) - 1, MWS_ALPN };
#define ALPN_LIST (const uint8_t *)&alpn_list, sizeof(alpn_list) - 1

static bool fail(struct mws_error *error, const char *what)
{
	const char *reason = ERR_reason_error_string(ERR_peek_error());
	ERR_clear_error();
	return mws_fail(error, "%s: %s", what, reason ? reason : "no reason given");
}

/* Trust rests on the key, which the owner judges. TLS then makes the peer prove that it holds it.
 */
static int handle_certificates(X509_STORE_CTX *store, void *unused)
{
	SSL *ssl = X509_STORE_CTX_get_ex_data(store, SSL_get_ex_data_X509_STORE_CTX_idx());
	struct mws_tls *tls = SSL_get_app_data(ssl);
	tls->untrusted = tls->verify && !tls->verify(tls->data, X509_STORE_CTX_get0_cert(store));
	if (tls->untrusted)
		X509_STORE_CTX_set_error(store, X509_V_ERR_CERT_REJECTED);
	return !tls->untrusted;
}

static int handle_alpn(SSL *ssl, const uint8_t **out, uint8_t *out_size, const uint8_t *offered,
		       unsigned offered_size, void *unused)
{
	return SSL_select_next_proto((uint8_t **)out, out_size, ALPN_LIST, offered, offered_size) ==
			OPENSSL_NPN_NEGOTIATED
		? SSL_TLSEXT_ERR_OK
		: SSL_TLSEXT_ERR_ALERT_FATAL;
}

SSL_CTX *mws_tls_create_context(X509 *certificate, EVP_PKEY *key, struct mws_error *error)
{
	SSL_CTX *context = SSL_CTX_new(TLS_method());
	if (!context || !SSL_CTX_set_min_proto_version(context, TLS1_3_VERSION) ||
	    !SSL_CTX_set1_sigalgs_list(context, "ecdsa_secp256r1_sha256") ||
	    !SSL_CTX_set_num_tickets(context, 0) || SSL_CTX_set_alpn_protos(context, ALPN_LIST) ||
	    !SSL_CTX_use_certificate(context, certificate) ||
	    !SSL_CTX_use_PrivateKey(context, key)) {
		fail(error, "cannot set up TLS");
		SSL_CTX_free(context);
		return NULL;
	}
	SSL_CTX_set_options(context, SSL_OP_NO_TICKET);
#ifdef SSL_OP_NO_RX_CERTIFICATE_COMPRESSION
	/* Some releases let a stranger's certificates inflate past the limit below. */
	SSL_CTX_set_options(context, SSL_OP_NO_RX_CERTIFICATE_COMPRESSION);
#endif
	SSL_CTX_clear_options(context, SSL_OP_ENABLE_MIDDLEBOX_COMPAT);
	SSL_CTX_set_mode(context, SSL_MODE_NO_AUTO_CHAIN);
	SSL_CTX_set_session_cache_mode(context, SSL_SESS_CACHE_OFF);
	SSL_CTX_set_max_cert_list(context, MAX_CERTIFICATES_SIZE);
	SSL_CTX_set_verify(context, SSL_VERIFY_PEER | SSL_VERIFY_FAIL_IF_NO_PEER_CERT, NULL);
	SSL_CTX_set_cert_verify_callback(context, handle_certificates, NULL);
	SSL_CTX_set_alpn_select_cb(context, handle_alpn, NULL);
	return context;
}

struct mws_tls *mws_tls_create(SSL_CTX *context, bool is_client,
			       bool (*verify)(void *data, X509 *certificate), void *data)
{
	struct mws_tls *tls = calloc(1, sizeof(*tls));
	if (!tls)
		return NULL;
	*tls = (struct mws_tls){ .ssl = SSL_new(context), .verify = verify, .data = data };
	if (tls->ssl)
		SSL_set_bio(tls->ssl, BIO_new(BIO_s_mem()), BIO_new(BIO_s_mem()));
	if (!tls->ssl || !SSL_get_rbio(tls->ssl) || !SSL_get_wbio(tls->ssl) ||
	    !SSL_set_app_data(tls->ssl, tls)) {
		mws_tls_destroy(tls);
		return NULL;
	}
	if (is_client)
		SSL_set_connect_state(tls->ssl);
	else
		SSL_set_accept_state(tls->ssl);
	return tls;
}

void mws_tls_destroy(struct mws_tls *tls)
{
	if (!tls)
		return;
	SSL_free(tls->ssl);
	free(tls);
}

/* A client is done before the server has judged it, so an alert may follow. Nothing else may. */
static enum mws_tls_state read_afterword(struct mws_tls *tls, struct mws_error *error)
{
	uint8_t byte;
	SSL_read(tls->ssl, &byte, 1);
	fail(error, "the peer broke off TLS");
	return MWS_TLS_FAILED;
}

static enum mws_tls_state check_alpn(struct mws_tls *tls, struct mws_error *error)
{
	const uint8_t *name;
	unsigned size;
	SSL_get0_alpn_selected(tls->ssl, &name, &size);
	if (mws_bytes_equal((struct mws_bytes){ name, size }, mws_text(MWS_ALPN)))
		return MWS_TLS_DONE;
	mws_fail(error, "the peer speaks TLS, but not the protocol " MWS_ALPN);
	return MWS_TLS_FAILED;
}

enum mws_tls_state mws_tls_advance(struct mws_tls *tls, struct mws_bytes input,
				   struct mws_error *error)
{
	ERR_clear_error();
	tls->input_size += input.size;
	if (tls->input_size > MAX_INPUT_SIZE ||
	    (input.size && BIO_write(SSL_get_rbio(tls->ssl), input.data, input.size) <= 0)) {
		mws_fail(error, "the TLS handshake is over the limit of %d bytes", MAX_INPUT_SIZE);
		return MWS_TLS_FAILED;
	}
	if (SSL_is_init_finished(tls->ssl))
		return read_afterword(tls, error);
	int result = SSL_do_handshake(tls->ssl);
	if (result == 1)
		return check_alpn(tls, error);
	if (SSL_get_error(tls->ssl, result) == SSL_ERROR_WANT_READ) {
		uint8_t finished;
		return SSL_is_server(tls->ssl) && SSL_get_finished(tls->ssl, &finished, 1)
			? MWS_TLS_KEYED
			: MWS_TLS_STARTED;
	}
	fail(error, "TLS failed");
	return tls->untrusted ? MWS_TLS_UNTRUSTED : MWS_TLS_FAILED;
}

size_t mws_tls_take_output(struct mws_tls *tls, uint8_t *out, size_t capacity)
{
	size_t size = 0;
	return BIO_read_ex(SSL_get_wbio(tls->ssl), out, capacity, &size) ? size : 0;
}

bool mws_tls_export(struct mws_tls *tls, const char *label, struct mws_bytes context,
		    struct mws_secret *secret)
{
	return SSL_export_keying_material(tls->ssl, secret->bytes, sizeof(secret->bytes), label,
					  strlen(label), context.data, context.size, 1) == 1;
}

X509 *mws_tls_get_peer_certificate(const struct mws_tls *tls)
{
	return SSL_get0_peer_certificate(tls->ssl);
}
