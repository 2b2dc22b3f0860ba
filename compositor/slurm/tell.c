#include "compositor/slurm/tell.h"

#include "protocol/util/utf8.h"
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void tell(enum mws_slurm_news news, const struct mws_slurm_report *job)
{
	struct mws_slurm_report report = job ? *job : (struct mws_slurm_report){ 0 };
	report.news = news;
	uint8_t space[2 * MWS_SLURM_REPORT_MAX_SIZE];
	struct mws_writer writer = { .data = space, .capacity = sizeof(space) };
	mws_slurm_report_write(&report, &writer);
	/* A terminal that has gone is noticed at standard input. */
	fwrite(space, 1, writer.size, stdout);
	fflush(stdout);
}

int tell_failure(const struct mws_error *error)
{
	struct mws_slurm_report report = { 0 };
	mws_utf8_sanitize(report.reason, sizeof(report.reason), error->text, strlen(error->text));
	tell(MWS_SLURM_FAILED, &report);
	return EXIT_FAILURE;
}
