/* mws-link: the listener that mwsd starts, and the links that it forks. */
#include "compositor/link/host_key.h"
#include "compositor/link/listener.h"
#include "compositor/link/sandbox.h"
#include "protocol/transport/tls.h"
#include "protocol/util/clock.h"
#include "protocol/util/process.h"
#include <errno.h>
#include <netdb.h>
#include <openssl/ssl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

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

static struct mws_acceptor *listen_on(const char *host, uint16_t port, struct mws_error *error)
{
	char service[8];
	snprintf(service, sizeof(service), "%u", port);
	struct addrinfo hints = { .ai_socktype = SOCK_DGRAM, .ai_flags = AI_NUMERICSERV }, *found;
	int result = getaddrinfo(host, service, &hints, &found);
	if (result) {
		mws_fail(error, "cannot listen on %s: %s", host, gai_strerror(result));
		return NULL;
	}
	struct mws_acceptor *acceptor = NULL;
	for (const struct addrinfo *each = found; each && !acceptor; each = each->ai_next) {
		union mws_address address = { 0 };
		memcpy(&address, each->ai_addr, MWS_MIN(each->ai_addrlen, sizeof(address)));
		if ((acceptor = mws_acceptor_create(&address)))
			break;
		bool in_use = errno == EADDRINUSE;
		mws_fail(error, "cannot listen on %s port %u: %s", host, port, strerror(errno));
		if (in_use)
			break;
	}
	freeaddrinfo(found);
	return acceptor;
}

static struct mws_acceptor *create_acceptor(const struct mws_msg_listen *request,
					    struct mws_error *error)
{
	char host[256];
	snprintf(host, sizeof(host), "%.*s", MWS_TEXT_ARGS(request->address));
	if (strcasecmp(host, "none") == 0) {
		mws_fail(error, "cannot start SCTP");
		return mws_acceptor_create(NULL);
	}
	if (*host)
		return listen_on(host, request->port, error);
	/* The first serves IPv4 too; the second is for kernels without IPv6. */
	struct mws_acceptor *acceptor = listen_on("::", request->port, error);
	return acceptor ? acceptor : listen_on("0.0.0.0", request->port, error);
}

static void answer(struct mws_channel *daemon, const struct mws_acceptor *acceptor,
		   const struct mws_error *error)
{
	struct mws_msg msg = { .type = MWS_LISTENING };
	char address[INET6_ADDRSTRLEN];
	if (acceptor && !mws_acceptor_get_address(acceptor)) {
		msg.listening.address = mws_text("none");
	} else if (acceptor) {
		mws_address_format(mws_acceptor_get_address(acceptor), address);
		msg.listening.address = mws_text(address);
		msg.listening.port = mws_address_port(mws_acceptor_get_address(acceptor));
	} else {
		msg.listening.failure = mws_text(error->text);
	}
	mws_channel_send(daemon, &msg);
	mws_channel_flush(daemon);
}

int main(void)
{
	mws_log_init("mws-link", MWS_LOG_INFO);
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
	struct mws_acceptor *acceptor = context ? create_acceptor(&request.listen, &error) : NULL;
	if (acceptor && !sandbox_confine_listener(&error)) {
		mws_acceptor_destroy(acceptor);
		acceptor = NULL;
	}
	answer(daemon, acceptor, &error);
	int status = acceptor ? EXIT_SUCCESS : EXIT_FAILURE;
	if (acceptor)
		listener_run(daemon, acceptor, context);
	mws_acceptor_destroy(acceptor);
	SSL_CTX_free(context);
	mws_channel_destroy(daemon);
	return status;
}
