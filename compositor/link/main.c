/* mws-link: the listener that mwsd starts, and the links that it forks. */
#include "compositor/link/host_key.h"
#include "compositor/link/listener.h"
#include "compositor/link/sandbox.h"
#include "protocol/transport/tls.h"
#include "protocol/util/clock.h"
#include "protocol/util/process.h"
#include "protocol/util/secrets.h"
#include <openssl/ssl.h>
#include <signal.h>
#include <stdlib.h>

enum {
	MAX_DAEMON_BACKLOG = 65536,
};

static SSL_CTX *create_context(struct mws_bytes der, struct mws_error *error)
{
	X509 *certificate = d2i_X509(NULL, &der.data, der.size);
	EVP_PKEY *key = certificate ? host_key_create(certificate) : NULL;
	SSL_CTX *context = key ? mws_tls_create_context(certificate, key, error) : NULL;
	if (!key)
		mws_fail(error, "the host's certificate does not hold a P-256 key");
	EVP_PKEY_free(key);
	X509_free(certificate);
	return context;
}

static void answer(struct mws_channel *daemon, const struct ports *ports,
		   const struct mws_error *error)
{
	struct mws_msg msg = { .type = MWS_LISTENING };
	char address[INET6_ADDRSTRLEN];
	if (!ports) {
		msg.listening.failure = mws_text(error->text);
	} else if (ports->address.any.sa_family) {
		mws_address_format(&ports->address, address);
		msg.listening.address = mws_text(address);
		msg.listening.port = mws_address_port(&ports->address);
	} else {
		msg.listening.address = mws_text("none");
	}
	mws_channel_send(daemon, &msg);
	mws_channel_flush(daemon);
}

int main(void)
{
	mws_log_init("mws-link", MWS_LOG_INFO);
	mws_forbid_core_dumps();
	signal(SIGPIPE, SIG_IGN);
	struct mws_channel *daemon = mws_channel_create(PROCESS_PARENT_FD, MAX_DAEMON_BACKLOG);
	struct mws_msg request;
	if (!daemon || !mws_channel_await(daemon, MWS_NEVER, &request) ||
	    request.type != MWS_LISTEN) {
		mws_log(MWS_LOG_ERROR, "this program is for mwsd to start");
		mws_channel_destroy(daemon);
		return EXIT_FAILURE;
	}
	struct mws_error error = { 0 };
	SSL_CTX *context = sandbox_leave_root(&error)
		? create_context(request.listen.certificate, &error)
		: NULL;
	struct ports ports = { .kernel = -1 };
	bool good = context && ports_init(&ports, &request.listen, &error) &&
		sandbox_confine_listener(&error);
	if (!good)
		ports_finish(&ports);
	answer(daemon, good ? &ports : NULL, &error);
	if (good)
		listener_run(daemon, &ports, context);
	ports_finish(&ports);
	SSL_CTX_free(context);
	mws_channel_destroy(daemon);
	return good ? EXIT_SUCCESS : EXIT_FAILURE;
}
