#include "compositor/daemon/neighbour.h"

#include "protocol/trust/local_socket.h"
#include "protocol/util/clock.h"
#include <errno.h>
#include <unistd.h>

enum {
	GREETING_TIMEOUT_US = 5 * MWS_SECOND,
};

bool neighbour_greets(const char *path, struct mws_greeting *greeting)
{
	struct mws_error ignored;
	struct pollfd fd = { .fd = mws_local_socket_connect(path, &ignored), .events = POLLIN };
	if (fd.fd < 0)
		return false;
	int64_t deadline_us = mws_now_us() + GREETING_TIMEOUT_US;
	struct mws_greeting_reader reader = { 0 };
	enum mws_greeting_state state = MWS_GREETING_INCOMPLETE;
	while (state == MWS_GREETING_INCOMPLETE && mws_poll_until(&fd, 1, deadline_us) > 0)
		state = mws_greeting_read(&reader, fd.fd, greeting, &ignored);
	close(fd.fd);
	return state == MWS_GREETING_READ;
}

static bool is_taken(int family, uint16_t port)
{
	/* With the rest zero, IPv4 reads this as its own wildcard address too. */
	struct sockaddr_in6 any = { .sin6_family = family, .sin6_port = htons(port) };
	int fd = socket(family, SOCK_DGRAM | SOCK_CLOEXEC, 0);
	if (fd < 0)
		return false;
	bool taken = bind(fd, (struct sockaddr *)&any, sizeof(any)) < 0 && errno == EADDRINUSE;
	close(fd);
	return taken;
}

bool neighbour_has_port(uint16_t port)
{
	return is_taken(AF_INET, port) || is_taken(AF_INET6, port);
}
