/* What srun runs on the job's node, beside the keeper. Each reports, and returns an exit status. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* Joins standard input and output to a new mwsd. is_new is for the terminal that made the job. */
int step_join(uint32_t id, bool is_new);
int step_describe(uint32_t id);
