/* Every process below this one, however it has forked or detached itself. */
#pragma once

#include "protocol/util/log.h"

/* From now on, orphans below this process become its children. */
bool descendants_adopt(struct mws_error *error);
/* Asks them to exit, kills those that do not, and reaps them all. */
void descendants_end(void);
