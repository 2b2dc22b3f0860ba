/*
 * One of our standard descriptors, behind a socket that need not block. A thread does the copying,
 * because O_NONBLOCK on the descriptor itself would be shared with the user's shell.
 */
#pragma once

#include "client/lib/job.h"

struct pump {
	/* To read for standard input, or to write, with MSG_DONTWAIT. -1 before and after. */
	int socket;
	struct mws_job *job;
};

bool pump_start(struct pump *pump, int standard_fd, struct mws_error *error);
/* Does not wait. */
void pump_finish(struct pump *pump);

/* Readable once the copying has stopped; -1 for a pump that is not running. */
int pump_get_done_fd(const struct pump *pump);
/* Then: the errno that stopped it, or 0 if it reached the end. */
int pump_get_errno(const struct pump *pump);
