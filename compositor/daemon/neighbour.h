/* What else is listening on this machine. */
#pragma once

#include "protocol/trust/greeting.h"

/* Whether an mwsd answers at that local socket; if so, with which key and port. */
bool neighbour_greets(const char *path, struct mws_greeting *greeting);
/* Whether any program has this UDP port, on any address. */
bool neighbour_has_port(uint16_t port);
