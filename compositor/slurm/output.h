/* Reading what Slurm's commands print. */
#pragma once

#include "protocol/wire/slurm_report.h"

/* A job's comment, by which ours are told from the user's others. */
#define OUTPUT_COMMENT "mercurius"
/* For squeue, with SLURM_TIME_FORMAT=%s. The reason is last, since it may hold anything. */
#define OUTPUT_JOB_FORMAT "%A|%k|%T|%B|%P|%L|%S|%r"

enum output_stage {
	OUTPUT_QUEUED,
	OUTPUT_PAUSED, /* it has its node, and cannot be entered just now */
	OUTPUT_RUNNING,
	OUTPUT_ENDING, /* Slurm does not say why until all is cleared away */
	OUTPUT_OVER,
};

/* Cuts the next job of ours from *text, in place, passing over all other lines. */
bool output_next_job(char **text, struct mws_slurm_report *job);
enum output_stage output_get_stage(const struct mws_slurm_report *job);

/* text has the ids of waiting jobs, one a line, with the next to start first. 0 if absent. */
uint32_t output_find_place(const char *text, uint32_t id);
/* From sbatch --parsable. 0 if there is none. */
uint32_t output_read_submitted(const char *text);
/* A command's standard error as one line, less what says only who is speaking. */
void output_read_complaint(const char *program, const char *text, struct mws_error *complaint);
