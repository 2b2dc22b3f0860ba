/* A call that blocks, run on a thread of its own so that the owner's loop goes on. */
#pragma once

#include "protocol/util/log.h"
#include <stddef.h>

struct mws_job;

/*
 * run gets a copy of data, which must not point at anything that could go away: the job may outlast
 * its owner. All signals are blocked in it.
 */
struct mws_job *mws_job_start(void (*run)(void *data), const void *data, size_t size,
			      struct mws_error *error);
/* Does not wait. The copy is wiped once run has returned. */
void mws_job_destroy(struct mws_job *job);

/* Readable once run has returned; -1 for a null job. */
int mws_job_get_fd(const struct mws_job *job);
/* The copy as run left it; null until then, and for a null job. */
void *mws_job_get_result(struct mws_job *job);
