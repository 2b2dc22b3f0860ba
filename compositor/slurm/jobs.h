/* The user's jobs that hold a session, by way of sbatch, squeue, srun and scancel. */
#pragma once

#include "compositor/slurm/output.h"
#include "compositor/slurm/tool.h"

/* options are the user's, and end in null. Returns the job's id, or 0. */
uint32_t jobs_submit(char *const *options, struct mws_error *error);
bool jobs_cancel(uint32_t id, struct mws_error *error);

/* False if Slurm does not answer. A job that is not one of these gets an empty state. */
bool jobs_look_up(uint32_t id, struct mws_slurm_report *job, struct mws_error *error);
/* Those that have not ended, newest first, for output_next_job. The caller frees it. */
char *jobs_list(struct mws_error *error);
/* Among those that wait for its partition. 0 if Slurm does not say. */
uint32_t jobs_find_place(const struct mws_slurm_report *job);

/* Runs `mws-slurm VERB ID` on the job's node, as tool_run does. */
bool jobs_enter(const struct mws_slurm_report *job, char *verb, struct tool_output *output,
		struct mws_error *error);
