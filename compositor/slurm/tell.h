/* Reports for the terminal, on standard output. */
#pragma once

#include "protocol/wire/slurm_report.h"

/* A null job is none in particular. */
void tell(enum mws_slurm_news news, const struct mws_slurm_report *job);
/* Returns an exit status. */
int tell_failure(const struct mws_error *error);
