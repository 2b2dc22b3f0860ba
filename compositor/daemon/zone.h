/* What a zone file should say of this host, for mwsd --tlsa. */
#pragma once

#include "protocol/trust/fingerprint.h"
#include "protocol/util/log.h"

/* A null host is the machine's own full name. */
bool zone_print_tlsa(const struct mws_fingerprint *key, const char *host, uint16_t port,
		     struct mws_error *error);
