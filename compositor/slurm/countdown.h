/* When to warn that a job's time is running out. Its limit may move either way at any time. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Whether a warning has come due between two looks at the time that is left. */
bool countdown_is_due(uint32_t before_s, uint32_t left_s);
/* How long until the next look. */
uint32_t countdown_get_pause_s(uint32_t left_s);
void countdown_format(char *text, size_t size, uint32_t job_id, uint32_t left_s);
