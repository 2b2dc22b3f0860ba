/* mwsc's loop: it joins the connection, the command and the display. */
#pragma once

#include "client/mwsc/options.h"
#include "protocol/trust/identity.h"

/* Returns the exit status, having logged any failure. signal_fd is a signalfd that ends it. */
int terminal_run(const struct options *options, const struct mws_identity *device, int signal_fd);
