#include "protocol/util/worker.h"

#include <pthread.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/eventfd.h>
#include <sys/resource.h>
#include <unistd.h>

struct mws_worker {
	int fd, niceness;
	bool started;
	pthread_t thread;

	pthread_mutex_t mutex; /* guards the rest */
	pthread_cond_t changed;
	struct mws_job *waiting, *running, *finished;
	bool ending;
};

static void append(struct mws_job **list, struct mws_job *job)
{
	while (*list)
		list = &(*list)->next;
	job->next = NULL;
	*list = job;
}

static bool unlink_job(struct mws_job **list, struct mws_job *job)
{
	while (*list && *list != job)
		list = &(*list)->next;
	if (!*list)
		return false;
	*list = job->next;
	return true;
}

/* Called, and returns, with the mutex held. */
static void run_next(struct mws_worker *worker)
{
	struct mws_job *job = worker->running = worker->waiting;
	worker->waiting = job->next;
	pthread_mutex_unlock(&worker->mutex);
	job->run(job->data);
	pthread_mutex_lock(&worker->mutex);
	worker->running = NULL;
	append(&worker->finished, job);
	/* Unlocked, since the owner may take this core as soon as it is woken. */
	pthread_mutex_unlock(&worker->mutex);
	pthread_cond_broadcast(&worker->changed);
	eventfd_write(worker->fd, 1);
	pthread_mutex_lock(&worker->mutex);
}

static void *thread_main(void *data)
{
	struct mws_worker *worker = data;
	/* On Linux, niceness belongs to the thread, and passes to those that it starts. */
	setpriority(PRIO_PROCESS, 0, getpriority(PRIO_PROCESS, 0) + worker->niceness);
	pthread_mutex_lock(&worker->mutex);
	while (worker->waiting || !worker->ending) {
		if (worker->waiting)
			run_next(worker);
		else
			pthread_cond_wait(&worker->changed, &worker->mutex);
	}
	pthread_mutex_unlock(&worker->mutex);
	return NULL;
}

/* Signals are the owner's, who may be reading them from a descriptor. */
static bool start_thread(struct mws_worker *worker)
{
	sigset_t all, before;
	sigfillset(&all);
	pthread_sigmask(SIG_SETMASK, &all, &before);
	bool started = pthread_create(&worker->thread, NULL, thread_main, worker) == 0;
	pthread_sigmask(SIG_SETMASK, &before, NULL);
	return started;
}

struct mws_worker *mws_worker_create(int niceness)
{
	struct mws_worker *worker = malloc(sizeof(*worker));
	if (!worker)
		return NULL;
	*worker = (struct mws_worker){ .fd = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK),
				       .niceness = niceness,
				       .mutex = PTHREAD_MUTEX_INITIALIZER,
				       .changed = PTHREAD_COND_INITIALIZER };
	if (worker->fd < 0) {
		free(worker);
		return NULL;
	}
	return worker;
}

void mws_worker_destroy(struct mws_worker *worker)
{
	if (!worker)
		return;
	pthread_mutex_lock(&worker->mutex);
	worker->ending = true;
	pthread_mutex_unlock(&worker->mutex);
	pthread_cond_broadcast(&worker->changed);
	if (worker->started)
		pthread_join(worker->thread, NULL);
	worker->started = false;
	mws_worker_dispatch(worker);
	close(worker->fd);
	free(worker);
}

void mws_worker_submit(struct mws_worker *worker, struct mws_job *job)
{
	if (!worker->started && !worker->ending)
		worker->started = start_thread(worker);
	job->hurry = false;
	pthread_mutex_lock(&worker->mutex);
	append(&worker->waiting, job);
	if (!worker->started)
		run_next(worker);
	pthread_mutex_unlock(&worker->mutex);
	pthread_cond_broadcast(&worker->changed);
}

int mws_worker_get_fd(const struct mws_worker *worker)
{
	return worker->fd;
}

void mws_worker_dispatch(struct mws_worker *worker)
{
	eventfd_t count;
	eventfd_read(worker->fd, &count);
	for (;;) {
		pthread_mutex_lock(&worker->mutex);
		struct mws_job *job = worker->finished;
		if (job)
			worker->finished = job->next;
		pthread_mutex_unlock(&worker->mutex);
		if (!job)
			return;
		job->done(job->data);
	}
}

bool mws_worker_reclaim(struct mws_worker *worker, struct mws_job *job)
{
	job->hurry = true;
	pthread_mutex_lock(&worker->mutex);
	unlink_job(&worker->waiting, job);
	while (worker->running == job)
		pthread_cond_wait(&worker->changed, &worker->mutex);
	bool ran = unlink_job(&worker->finished, job);
	pthread_mutex_unlock(&worker->mutex);
	return ran;
}
