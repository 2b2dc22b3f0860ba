/*
 * A guest's try at a session. Only the session knows its invitations, so it is asked. However a try
 * fails, it takes the same time and gives the same answer.
 */
#pragma once

#include "compositor/daemon/check.h"
#include "protocol/sharing/invitation.h"

struct knock;

/* The pointers are borrowed. */
struct knock_terms {
	struct checks *checks;
	const struct claimant *claimant;
	struct mws_pass pass;
	struct mws_msg_guest_knock request; /* but for its secret, address and device */
	/* fd is the link's socket to the session, and now the handler's; or -1 for a refusal. */
	void (*done)(void *data, const struct knock_terms *terms, int fd);
	void *data;
};

/* done comes later, once, and may destroy the knock. Null on failure. */
struct knock *knock_create(const struct knock_terms *terms);
void knock_destroy(struct knock *knock);
