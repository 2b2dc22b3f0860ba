/* mwsc --doctor: each step of the way to a host, until one fails. */
#pragma once

#include "client/mwsc/options.h"
#include "protocol/trust/identity.h"

/* As terminal_run. It logs in, but starts nothing. */
int doctor_run(const struct options *options, const struct mws_identity *device, int signal_fd,
	       struct mws_error *failure);
