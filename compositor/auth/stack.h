/* PAM's authentication, account and password stages. The monitor runs the session stage. */
#pragma once

#include "protocol/wire/message.h"

struct stack_request {
	const char *user, *address;
	const char *password; /* answers the first secret prompt; null if the user is proved */
	/* The user will be refused, but must not be able to tell: PAM hears only wrong answers. */
	bool decoy;
	/* Returns the answer for the caller to free, or null; always null for a notice. */
	char *(*ask)(void *data, enum MwsPromptStyle style, const char *text);
	void *data;
};

/* Blocks for as long as the modules and the user take. */
bool stack_run(const struct stack_request *request, struct mws_error *refusal);
