/* mwsd's conversation with one mwsdm, which is no more trusted than the terminal that types at it.
 */
#pragma once

#include "compositor/daemon/check.h"
#include "compositor/daemon/visit.h"

struct greeter;

/* All is borrowed for the greeter's life, but for user. */
struct greeter_terms {
	struct wl_list *greeters; /* every one, for the limits */
	struct checks *checks;
	const struct claimant *claimant;
	struct visit *visit; /* not yet begun */
	bool passwords; /* whether anyone may log in here */
	const char *user; /* a suggestion, which may be empty, unless proved */
	bool proved;

	/*
	 * The greeter is over, and is to be destroyed. Without a fault, the link has moved to a
	 * session of visit->user, or else the user has left and that name is empty.
	 */
	void (*done)(void *data, const struct mws_fault *fault);
	void *data;
};

/* Begins the visit, at the greeter. Null on failure. */
struct greeter *greeter_create(const struct greeter_terms *terms, struct mws_error *error);
void greeter_destroy(struct greeter *greeter);
