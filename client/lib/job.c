#include "client/lib/job.h"

#include <errno.h>
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/eventfd.h>
#include <unistd.h>

struct mws_job {
	void (*run)(void *data);
	int done_fd;
	atomic_bool done;
	atomic_int holders; /* the owner and the thread */
	size_t size;
	max_align_t data[];
};

static void free_job(struct mws_job *job)
{
	if (job->done_fd >= 0)
		close(job->done_fd);
	explicit_bzero(job->data, job->size);
	free(job);
}

void mws_job_destroy(struct mws_job *job)
{
	if (job && --job->holders == 0)
		free_job(job);
}

static void *run_thread(void *data)
{
	struct mws_job *job = data;
	job->run(job->data);
	job->done = true;
	eventfd_write(job->done_fd, 1);
	mws_job_destroy(job);
	return NULL;
}

/* Returns an errno. */
static int start_thread(struct mws_job *job)
{
	sigset_t all, before;
	sigfillset(&all);
	pthread_sigmask(SIG_SETMASK, &all, &before);
	pthread_t thread;
	int result = pthread_create(&thread, NULL, run_thread, job);
	pthread_sigmask(SIG_SETMASK, &before, NULL);
	return result ? result : pthread_detach(thread);
}

struct mws_job *mws_job_start(void (*run)(void *data), const void *data, size_t size,
			      struct mws_error *error)
{
	struct mws_job *job = malloc(sizeof(*job) + size);
	if (!job) {
		mws_fail(error, "out of memory");
		return NULL;
	}
	*job = (struct mws_job){
		.run = run, .done_fd = eventfd(0, EFD_CLOEXEC), .holders = 2, .size = size
	};
	memcpy(job->data, data, size);
	int result = job->done_fd < 0 ? errno : start_thread(job);
	if (!result)
		return job;
	mws_fail(error, "cannot start a thread: %s", strerror(result));
	free_job(job);
	return NULL;
}

int mws_job_get_fd(const struct mws_job *job)
{
	return job ? job->done_fd : -1;
}

void *mws_job_get_result(struct mws_job *job)
{
	return job && job->done ? job->data : NULL;
}
