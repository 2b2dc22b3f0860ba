/* Opens the session's links with the desktop's browser or mail program, as the user allows. */
#pragma once

#include "client/mwsc/desk/notifier.h"
#include <sys/types.h>

#define LINKS_MAX_OPENERS 32

enum links_policy {
	LINKS_NO,
	LINKS_ASK,
	LINKS_YES,
};

struct links {
	struct notifier *notifier;
	enum links_policy policy;
	uint32_t last_id;
	int64_t paid_until_us;
	pid_t openers[LINKS_MAX_OPENERS]; /* not yet reaped; 0 for none */
};

void links_init(struct links *links, struct notifier *notifier, enum links_policy policy);
bool links_handle(struct links *links, struct mws_bytes link, struct mws_fault *fault);
