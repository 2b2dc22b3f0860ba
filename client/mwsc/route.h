/* The shell lines that lead to mwsd on a host. The caller frees them; null on failure. */
#pragma once

#include "client/lib/target.h"
#include "protocol/util/log.h"

struct route_ssh {
	const char *command; /* a shell line, to which arguments are added */
	const char *remote_program; /* mwsd, as the host's shell finds it */
	/* Null and 0 leave them to ssh's own configuration. */
	const char *user;
	int port;
};

/* Runs the remote program with the given arguments. */
char *route_make_ssh_line(const struct route_ssh *ssh, const struct mws_target *target,
			  const char *arguments, struct mws_error *error);
/* Expands %h, %p, %r and %%, as ssh does. */
char *route_make_proxy_line(const char *pattern, const struct mws_target *target,
			    struct mws_error *error);
