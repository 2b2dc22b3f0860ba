/* What mwsc does without attaching to anything: --list, --end, --apps and --install-apps. */
#pragma once

#include "client/mwsc/options.h"
#include "protocol/trust/identity.h"

bool errand_is_asked(const struct options *options);
/* As terminal_run. */
int errand_run(const struct options *options, const struct mws_identity *device, int signal_fd,
	       struct mws_error *failure);
