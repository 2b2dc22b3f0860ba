/* The verbs about guests, which have options of their own. */
#pragma once

#include "compositor/ctl/find.h"

#define SHARING_USAGE \
	"       mwsctl share [--window WINDOW ... | --all] [--control] [--sound]\n" \
	"                    [--dialogs] [--expires TIME] [--session ID]\n" \
	"       mwsctl windows | guests [--session ID]\n" \
	"       mwsctl admit [--view | --control] [--session ID] [GUEST]\n" \
	"       mwsctl unshare [--session ID] [GUEST]\n"

bool sharing_has_verb(const char *word);
/* argv starts with the verb. id is that of the session that we run in, or 0. */
bool sharing_run(int argc, char **argv, uint32_t id, bool json, const struct findings *findings,
		 struct mws_error *error);
