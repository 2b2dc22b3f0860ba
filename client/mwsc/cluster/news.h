/* Reports of jobs, in print. */
#pragma once

#include "protocol/wire/session_table.h"
#include "protocol/wire/slurm_report.h"

/* One line for the user, about a job that waits, has started or is over; or of a failure. */
struct mws_error news_describe(const struct mws_slurm_report *job, const char *host);
/* The same from a state alone, which is empty if Slurm had yet to settle on one. */
struct mws_error news_describe_end(uint32_t id, const char *state);
/* Finish with mws_session_table_finish. */
void news_add_row(struct mws_session_table *table, const struct mws_slurm_report *job);
