/* mwsc --join: shows what the owner of a session shares, and nothing else. */
#pragma once

#include "client/mwsc/options.h"
#include "protocol/trust/identity.h"

/* As terminal_run. */
int guest_run(const struct options *options, const struct mws_identity *device, int signal_fd,
	      struct mws_error *failure);
