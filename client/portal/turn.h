/* One run of mwsc. What it has held of a user, pixels and keys, goes with its process. */
#pragma once

#include "client/portal/screen.h"

enum turn_end {
	TURN_OVER, /* it has shown a window, or was asked to leave, or the screen has closed */
	TURN_FAILED, /* before it had shown anything */
};

/* What mwsc writes, which includes the output of the session's command. */
enum turn_output {
	TURN_DROP_OUTPUT,
	TURN_LOG_OUTPUT,
};

/* Leaves the screen's page up until there is a window. why is for TURN_FAILED. */
enum turn_end turn_run(char *const *argv, enum turn_output output, struct screen *screen,
		       struct mws_error *why);
