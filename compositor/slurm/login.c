#include "compositor/slurm/login.h"

#include "compositor/slurm/jobs.h"
#include "compositor/slurm/tell.h"
#include "protocol/util/clock.h"
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/signalfd.h>
#include <unistd.h>

/* Every question is work for the whole cluster's controller, so they thin out as the wait grows. */
#define MIN_PAUSE_US (200 * MWS_MS)
#define MAX_PAUSE_US (30 * MWS_SECOND)
/* To find the place, it sends the whole queue. */
#define MIN_PLACE_PAUSE_US MWS_SECOND
#define MAX_PLACE_PAUSE_US (300 * MWS_SECOND)
#define FIRST_LOOK_US (5 * MWS_SECOND)
#define ENDING_PATIENCE_US (10 * MWS_SECOND)
#define CANCEL_TRIES 5

/* From now on they wait to be read, so that no job is left behind. */
static int catch_signals(void)
{
	sigset_t set;
	sigemptyset(&set);
	sigaddset(&set, SIGHUP);
	sigaddset(&set, SIGINT);
	sigaddset(&set, SIGTERM);
	sigprocmask(SIG_BLOCK, &set, NULL);
	return signalfd(-1, &set, SFD_CLOEXEC);
}

/* False once the terminal has gone: it sends nothing until it is greeted, so input is its end. */
static bool rest(int signal_fd, int64_t deadline_us)
{
	struct pollfd fds[] = { { STDIN_FILENO, POLLIN, 0 }, { signal_fd, POLLIN, 0 } };
	return mws_poll_until(fds, MWS_LENGTH(fds), deadline_us) <= 0;
}

static int64_t next_look_us(int64_t began_us)
{
	int64_t now_us = mws_now_us();
	return now_us + MWS_CLAMP((now_us - began_us) / 8, MIN_PAUSE_US, MAX_PAUSE_US);
}

struct place {
	uint32_t number;
	int64_t due_us;
};

static void add_place(struct mws_slurm_report *job, struct place *place, int64_t began_us)
{
	int64_t now_us = mws_now_us();
	/* Without a reason, the scheduler has yet to look at the job, and may start it at once. */
	if (now_us >= place->due_us && (*job->reason || now_us > began_us + FIRST_LOOK_US)) {
		place->number = jobs_find_place(job);
		place->due_us = now_us +
			MWS_CLAMP((now_us - began_us) / 2, MIN_PLACE_PAUSE_US, MAX_PLACE_PAUSE_US);
	}
	job->place = place->number;
}

/* Until the job runs or never will; false if the terminal goes first. It outlasts Slurm's faults.
 */
static bool await_start(struct mws_slurm_report *job, int signal_fd)
{
	int64_t began_us = mws_now_us();
	struct place place = { 0 };
	while (output_get_stage(job) < OUTPUT_RUNNING) {
		tell(MWS_SLURM_WAITING, job);
		if (!rest(signal_fd, next_look_us(began_us)))
			return false;
		struct mws_error error;
		if (!jobs_look_up(job->id, job, &error))
			strcpy(job->reason, "Slurm does not answer");
		else if (output_get_stage(job) == OUTPUT_QUEUED)
			add_place(job, &place, began_us);
	}
	return rest(signal_fd, 0);
}

static void await_end(struct mws_slurm_report *job)
{
	struct mws_error error;
	for (int64_t began_us = mws_now_us(); output_get_stage(job) == OUTPUT_ENDING &&
	     mws_now_us() < began_us + ENDING_PATIENCE_US;) {
		mws_poll_until(NULL, 0, next_look_us(began_us));
		jobs_look_up(job->id, job, &error);
	}
}

/* The terminal is not there to hear more than the status. */
static int withdraw(uint32_t id)
{
	struct mws_error error;
	for (int i = 0; i < CANCEL_TRIES; i++) {
		if (jobs_cancel(id, &error))
			return mws_slurm_state_to_status("CANCELLED");
		sleep(1U << i);
	}
	mws_log(MWS_LOG_ERROR, "%s", error.text);
	return EXIT_FAILURE;
}

static int enter(struct mws_slurm_report *job, char *verb)
{
	if (output_get_stage(job) != OUTPUT_RUNNING) {
		await_end(job);
		tell(MWS_SLURM_OVER, job);
		return EXIT_FAILURE;
	}
	tell(MWS_SLURM_STARTED, job);
	struct mws_error complaint, error;
	bool good = jobs_enter(job, verb, NULL, &complaint);
	if (jobs_look_up(job->id, job, &error))
		await_end(job);
	bool is_over = output_get_stage(job) >= OUTPUT_ENDING;
	/* Where Slurm has ended the job, srun only says so at length. */
	if (!good && (!is_over || strcmp(job->state, "COMPLETED") == 0))
		mws_log(MWS_LOG_ERROR, "job %u on %s: %s", job->id, job->node, complaint.text);
	return is_over ? mws_slurm_state_to_status(job->state) : good ? EXIT_SUCCESS : EXIT_FAILURE;
}

int login_start(char *const *options)
{
	int signal_fd = catch_signals();
	struct mws_error error;
	struct mws_slurm_report job = { .id = jobs_submit(options, &error), .state = "PENDING" };
	if (!job.id)
		return tell_failure(&error);
	return await_start(&job, signal_fd) ? enter(&job, "join-new") : withdraw(job.id);
}

int login_resume(uint32_t id)
{
	struct mws_error error;
	struct mws_slurm_report job;
	if (!jobs_look_up(id, &job, &error))
		return tell_failure(&error);
	if (output_get_stage(&job) == OUTPUT_QUEUED) {
		mws_fail(&error, "job %u is still in the queue", id);
		return tell_failure(&error);
	}
	return await_start(&job, -1) ? enter(&job, "join") : EXIT_FAILURE;
}

static void add_session(struct mws_slurm_report *job)
{
	struct tool_output output;
	struct mws_error error;
	if (!jobs_enter(job, "describe", &output, &error))
		mws_log(MWS_LOG_ERROR, "job %u on %s: %s", job->id, job->node, error.text);
	struct mws_slurm_reader reader = { 0 };
	struct mws_slurm_report report;
	for (size_t i = 0; output.text && i < output.size; i++)
		if (mws_slurm_reader_add(&reader, output.text[i], &report, &error) ==
		    MWS_SLURM_READ)
			job->session = report.session;
	free(output.text);
}

int login_list(void)
{
	struct mws_error error;
	char *text = jobs_list(&error);
	if (!text)
		return tell_failure(&error);
	struct mws_slurm_report job;
	for (char *lines = text; rest(-1, 0) && output_next_job(&lines, &job);) {
		if (output_get_stage(&job) == OUTPUT_RUNNING)
			add_session(&job);
		if (output_get_stage(&job) < OUTPUT_ENDING)
			tell(MWS_SLURM_LISTED, &job);
	}
	free(text);
	tell(MWS_SLURM_DONE, NULL);
	return EXIT_SUCCESS;
}

int login_end(uint32_t id)
{
	struct mws_error error;
	struct mws_slurm_report job;
	if (!jobs_look_up(id, &job, &error))
		return tell_failure(&error);
	if (output_get_stage(&job) == OUTPUT_OVER) {
		tell(MWS_SLURM_OVER, &job);
		return EXIT_FAILURE;
	}
	if (!jobs_cancel(id, &error))
		return tell_failure(&error);
	if (jobs_look_up(id, &job, &error))
		await_end(&job);
	tell(MWS_SLURM_DONE, NULL);
	return EXIT_SUCCESS;
}
