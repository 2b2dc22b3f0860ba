/*
 * mwsd --stdio. It forks: the child serves one terminal, out of reach of ssh's hanging up, since
 * the terminal may move to UDP. The parent joins standard input and output to the child.
 */
#pragma once

#include "protocol/util/log.h"

/*
 * In the child, *stream is the terminal's socket. The parent returns when the stream has ended,
 * with -1 there.
 */
bool bridge_fork(int *stream, struct mws_error *error);
/* The parent's part alone: copies both ways until the stream ends. False if nothing came of it. */
bool bridge_join(int stream, struct mws_error *error);
