/* What mws-auth and the monitor both tell PAM. */
#pragma once

#include "protocol/util/log.h"
#include <security/pam_appl.h>

/* Starts service "mws". End with pam_end. Null on failure. */
pam_handle_t *pam_begin(const char *user, const char *address, const struct pam_conv *conversation,
			struct mws_error *error);
