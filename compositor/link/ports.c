#include "compositor/link/ports.h"

#include "protocol/transport/kernel.h"
#include "protocol/transport/stacks.h"
#include <errno.h>
#include <netdb.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

/* Sets errno on failure. */
static bool bind_to(struct ports *ports, union mws_address address, enum mws_stacks stacks)
{
	if (stacks != MWS_STACKS_KERNEL) {
		if (!(ports->acceptor = mws_acceptor_create(&address)))
			return false;
		address = *mws_acceptor_get_address(ports->acceptor);
	}
	if (stacks != MWS_STACKS_UDP && mws_kernel_has_sctp() &&
	    (ports->kernel = mws_kernel_listen(&address)) < 0) {
		if (stacks == MWS_STACKS_KERNEL)
			return false;
		mws_log(MWS_LOG_INFO,
			"serving UDP alone: the kernel's SCTP cannot have port %u: %s",
			mws_address_port(&address), strerror(errno));
	}
	ports->address = address;
	return true;
}

static bool listen_on(struct ports *ports, const char *host, const struct mws_msg_listen *request,
		      struct mws_error *error)
{
	char service[8];
	snprintf(service, sizeof(service), "%u", request->port);
	struct addrinfo hints = { .ai_socktype = SOCK_DGRAM, .ai_flags = AI_NUMERICSERV }, *found;
	int result = getaddrinfo(host, service, &hints, &found);
	if (result)
		return mws_fail(error, "cannot listen on %s: %s", host, gai_strerror(result));
	bool bound = false;
	for (const struct addrinfo *each = found; each; each = each->ai_next) {
		union mws_address address = { 0 };
		memcpy(&address, each->ai_addr, MWS_MIN(each->ai_addrlen, sizeof(address)));
		if ((bound = bind_to(ports, address, request->stacks)))
			break;
		bool in_use = errno == EADDRINUSE;
		mws_fail(error, "cannot listen on %s port %u: %s", host, request->port,
			 strerror(errno));
		if (in_use)
			break;
	}
	freeaddrinfo(found);
	return bound;
}

static bool open_port(struct ports *ports, const char *host, const struct mws_msg_listen *request,
		      struct mws_error *error)
{
	if (request->stacks == MWS_STACKS_KERNEL && !mws_kernel_has_sctp())
		return mws_fail(error, "%s", MWS_KERNEL_LACKS_SCTP);
	if (*host)
		return listen_on(ports, host, request, error);
	/* The first serves IPv4 too; the second is for kernels without IPv6. */
	return listen_on(ports, "::", request, error) ||
		listen_on(ports, "0.0.0.0", request, error);
}

bool ports_init(struct ports *ports, const struct mws_msg_listen *request, struct mws_error *error)
{
	*ports = (struct ports){ .kernel = -1 };
	char host[256];
	snprintf(host, sizeof(host), "%.*s", MWS_TEXT_ARGS(request->address));
	if (strcasecmp(host, "none") != 0 && !open_port(ports, host, request, error))
		return false;
	return ports->acceptor || (ports->acceptor = mws_acceptor_create(NULL)) ||
		mws_fail(error, "cannot start SCTP");
}

void ports_finish(struct ports *ports)
{
	mws_acceptor_destroy(ports->acceptor);
	if (ports->kernel >= 0)
		close(ports->kernel);
	*ports = (struct ports){ .kernel = -1 };
}
