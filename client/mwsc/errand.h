/* What mwsc does without attaching to anything: --list and --end. */
#pragma once

#include "client/mwsc/options.h"
#include "protocol/trust/identity.h"

/* As terminal_run. */
int errand_run(const struct options *options, const struct mws_identity *device, int signal_fd,
	       struct mws_error *failure);
