/* Whether a device may go on to log in. */
#pragma once

#include "compositor/daemon/check.h"

/* Whether the Devices setting has all that it needs. */
bool devices_check_settings(const struct settings *settings, struct mws_error *error);

/*
 * For every setting but dane, which takes an inquiry. Sets on_probation for a device that only a
 * user's own list can admit. refusal is for the log.
 */
bool devices_admit(const struct settings *settings, X509 *certificate, bool is_local,
		   struct claimant *claimant, struct mws_error *refusal);
