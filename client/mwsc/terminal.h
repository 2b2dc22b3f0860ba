/* mwsc's loop: it joins the connection, the command and the display. */
#pragma once

#include "client/mwsc/options.h"
#include "protocol/trust/identity.h"

/*
 * Returns the exit status; signal_fd is a signalfd that ends it early. failure is left for the
 * caller to print, unless it is empty: a stuck standard error must not keep the association open.
 */
int terminal_run(const struct options *options, const struct mws_identity *device, int signal_fd,
		 struct mws_error *failure);
