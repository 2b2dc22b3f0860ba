/* What the command line asks of a portal or a console, and the lines that it runs mwsc with. */
#pragma once

#include "client/mwsc/options.h"
#include <glib.h>

struct plan {
	bool is_console;
	const char *host; /* a portal's one workstation; null if it is to list them */
	const char *command; /* a console's desktop; null if the user is to choose */
	struct options options; /* as mwsc will see them */

	char **argv; /* that the options came from */
	int option_end; /* where the host that we have added, or the command, starts in it */
};

/* Call plan_finish whether or not it succeeds. */
bool plan_init(struct plan *plan, int argc, char **argv, struct mws_error *error);
void plan_finish(struct plan *plan);

/* Whether an announced name can mean nothing else on a command line. */
bool plan_is_host_name(const char *name);

/* The caller frees each of these with g_strfreev. */
char **plan_visit_host(const struct plan *plan);
/* For a workstation that has announced itself. */
char **plan_visit_announced(const struct plan *plan, const char *name, const char *address,
			    uint16_t port);
/* With a session of 0, it starts one. */
char **plan_open_console(const struct plan *plan, uint32_t session_id);
