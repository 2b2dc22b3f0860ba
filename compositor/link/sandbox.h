/* Confining the processes that parse what the network sends. */
#pragma once

#include "protocol/util/log.h"

/* As root, becomes account mws, able still to bind a low port. */
bool sandbox_leave_root(struct mws_error *error);
