#include "compositor/slurm/countdown.h"

#include "protocol/util/macros.h"
#include <stdio.h>

/* For a limit that has been cut. */
#define MAX_PAUSE_S 600

static const uint32_t marks_s[] = { 15 * 60, 5 * 60, 60 };

/* The first that is still ahead, or 0. */
static uint32_t find_mark_s(uint32_t left_s)
{
	for (size_t i = 0; i < MWS_LENGTH(marks_s); i++)
		if (marks_s[i] < left_s)
			return marks_s[i];
	return 0;
}

bool countdown_is_due(uint32_t before_s, uint32_t left_s)
{
	return find_mark_s(left_s) < find_mark_s(before_s);
}

uint32_t countdown_get_pause_s(uint32_t left_s)
{
	uint32_t mark_s = find_mark_s(left_s);
	/* In the last minute, there may yet be an extension to hear of. */
	return mark_s ? MWS_MIN(left_s - mark_s, MAX_PAUSE_S) : marks_s[MWS_LENGTH(marks_s) - 1];
}

void countdown_format(char *text, size_t size, uint32_t job_id, uint32_t left_s)
{
	uint32_t minutes = left_s / 60 + (left_s % 60 >= 30);
	if (minutes > 1)
		snprintf(text, size, "Job %u ends in %u minutes", job_id, minutes);
	else
		snprintf(text, size, "Job %u ends within a minute", job_id);
}
