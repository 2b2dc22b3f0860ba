/* The job itself, on its node. It starts an mwsd for each terminal, and ends with the session. */
#pragma once

#include "protocol/util/log.h"

/* In the job's folder, which is one of RUNTIME_DIR_TEMPLATE and holds its roster too. */
#define KEEPER_SOCKET "job-%u"

bool keeper_run(struct mws_error *error);
/* Run inside the session: shows a warning at its terminal. */
bool keeper_warn(const char *summary, struct mws_error *error);
