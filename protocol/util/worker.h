/* A thread that runs jobs in order, for one owning thread, on which every call is made. */
#pragma once

#include <stdatomic.h>
#include <stdbool.h>

struct mws_worker;

/* Embedded in its owner's structure, which must leave the job's data alone until done. */
struct mws_job {
	void (*run)(void *data); /* on the worker's thread */
	void (*done)(void *data); /* on the owner's; may free the job, or submit it again */
	void *data;
	atomic_bool hurry; /* the owner is waiting: run should end soon */
	struct mws_job *next;
};

/* The thread starts with the first job, and is this much nicer than its owner. */
struct mws_worker *mws_worker_create(int niceness);
/* Finishes every job first. */
void mws_worker_destroy(struct mws_worker *worker);

/* If no thread can be started, the job runs here. Either way, done comes later. */
void mws_worker_submit(struct mws_worker *worker, struct mws_job *job);

/* Call dispatch when the descriptor is readable: it calls done for the jobs that have run. */
int mws_worker_get_fd(const struct mws_worker *worker);
void mws_worker_dispatch(struct mws_worker *worker);

/* Takes back a submitted job, waiting if it is running. Returns whether it ran; done is not called.
 */
bool mws_worker_reclaim(struct mws_worker *worker, struct mws_job *job);
