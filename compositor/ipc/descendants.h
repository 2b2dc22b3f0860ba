/* Every process below this one, however it has forked or detached itself. */
#pragma once

#include "protocol/util/log.h"
#include <sys/types.h>

/* Whether pid is below ancestor, which may be any process. */
bool descendants_include(pid_t ancestor, pid_t pid);

/* From now on, orphans below this process become its children. */
bool descendants_adopt(struct mws_error *error);
/* Asks them to exit, kills those that do not, and reaps them all. */
void descendants_end(void);
