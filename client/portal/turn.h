/* One run of mwsc. What it has held of a user, pixels and keys, goes with its process. */
#pragma once

#include "client/portal/screen.h"

enum turn_end {
	TURN_OVER, /* it has shown a window, or was asked to leave, or the screen has closed */
	TURN_FAILED, /* before it had shown anything */
};

struct turn {
	char **argv;
	const char *leave; /* what Escape does, in a session that has no window */
	/* Unless set, what mwsc writes is dropped: it includes the standard error of a session. */
	bool logs;
};

/* Leaves the screen's page up until there is a window. why is for TURN_FAILED. */
enum turn_end turn_run(const struct turn *turn, struct screen *screen, struct mws_error *why);
