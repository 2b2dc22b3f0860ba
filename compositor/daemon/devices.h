/* Whether a device may go on to log in. */
#pragma once

#include "compositor/daemon/check.h"

/* Sets on_probation for one that only a user's own list can admit. refusal is for the log. */
bool devices_admit(const struct settings *settings, struct claimant *claimant,
		   struct mws_error *refusal);
