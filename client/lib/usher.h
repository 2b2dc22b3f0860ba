/* For a command that has things to say before it leads to mwsd, and may cease to lead there. */
#pragma once

#include "protocol/util/log.h"

enum mws_usher_progress {
	MWS_USHER_SILENT,
	MWS_USHER_HEARD, /* the wait for the command starts afresh */
	MWS_USHER_DONE, /* the greeting comes next */
	MWS_USHER_CUT_OFF,
	MWS_USHER_FAILED, /* error says why */
};

/* It serves every tunnel to its target, of which only one at a time awaits its greeting. */
struct mws_usher {
	char *command; /* in place of the target's */
	void (*starting)(struct mws_usher *usher);
	/* Takes what the socket has, without waiting, and nothing of the greeting. */
	enum mws_usher_progress (*read)(struct mws_usher *usher, int fd, struct mws_error *error);
	void (*exited)(struct mws_usher *usher, int status);

	struct mws_error verdict; /* empty while the command is worth running again */
	bool is_last; /* no tunnel follows, so there is time to wait for the command's status */
};
