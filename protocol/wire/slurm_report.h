/* What mws-slurm tells mwsc about a job, through ssh and ahead of mwsd's greeting. */
#pragma once

#include "protocol/wire/session_entry.h"

#define MWS_SLURM_REPORT_MAX_SIZE 2048
/* What login scripts may print before a report. */
#define MWS_SLURM_MAX_NOISE 65536
/* In the user's state folder: the output of every job. */
#define MWS_SLURM_LOG "job.log"
#define MWS_SLURM_LOG_PATH "~/.local/state/mws/" MWS_SLURM_LOG
/* The time left to a job that has no limit. */
#define MWS_SLURM_UNLIMITED UINT32_MAX

enum mws_slurm_news {
	MWS_SLURM_WAITING,
	MWS_SLURM_STARTED, /* the job runs, and its node is being reached */
	MWS_SLURM_LISTED,
	/* No report follows any of these. */
	MWS_SLURM_DONE, /* mwsd's greeting does, if a session was asked for */
	MWS_SLURM_FAILED, /* for the reason given; another try may succeed */
	MWS_SLURM_OVER, /* the job is in a state from which it will not run again */
};

/* Numbers that are not known are 0, and texts empty. Texts are safe to show. */
struct mws_slurm_report {
	enum mws_slurm_news news;
	uint32_t id;
	uint32_t left_s;
	uint32_t start_s; /* since 1970; for a job that waits, Slurm's estimate */
	uint32_t place; /* in the queue, from 1 */
	char state[32], node[128], partition[128], reason[400];
	struct mws_session_entry session;
};

void mws_slurm_report_write(const struct mws_slurm_report *report, struct mws_writer *writer);

/* Starts as all zeros. */
struct mws_slurm_reader {
	size_t skipped, matched, size;
	uint8_t body[MWS_SLURM_REPORT_MAX_SIZE];
};

enum mws_slurm_progress {
	MWS_SLURM_INCOMPLETE,
	MWS_SLURM_READ,
	MWS_SLURM_BAD, /* error says why */
};

/* A byte at a time, so that nothing past the last report is taken. */
enum mws_slurm_progress mws_slurm_reader_add(struct mws_slurm_reader *reader, uint8_t byte,
					     struct mws_slurm_report *report,
					     struct mws_error *error);

/*
 * Once the stream belongs to mwsd, only mws-slurm's exit status is left to say how the job ended.
 * Every state has a status; a status that names no state gives null.
 */
int mws_slurm_state_to_status(const char *state);
const char *mws_slurm_status_to_state(int status);
/* To follow "job 12". */
const char *mws_slurm_describe_end(const char *state);
