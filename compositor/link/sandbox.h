/* Confining the processes that parse what the network sends. Each step is for good. */
#pragma once

#include "protocol/util/log.h"

/* As root, becomes account mws, able still to bind a low port. */
bool sandbox_leave_root(struct mws_error *error);
/* No file, no program, no other process; only the sockets and forks that links need. */
bool sandbox_confine_listener(struct mws_error *error);
/* After that: no new socket, no socket option, no fork, no capability. */
bool sandbox_confine_link(struct mws_error *error);
