#include "compositor/slurm/jobs.h"

#include "protocol/util/paths.h"
#include "protocol/wire/quote.h"
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define SQUEUE "squeue", "--noheader", "--all"
#define SQUEUE_OURS SQUEUE, "--me", "--format", OUTPUT_JOB_FORMAT

struct id_text {
	char text[12];
};

static struct id_text format_id(uint32_t id)
{
	struct id_text result;
	snprintf(result.text, sizeof(result.text), "%u", id);
	return result;
}

/* As a pattern of sbatch's, in which % is special. */
static bool name_log(struct mws_path *pattern, struct mws_error *error)
{
	struct mws_path log;
	if (!mws_path_in_state(&log, MWS_SLURM_LOG, error) ||
	    !mws_path_make_parents(log.text, error))
		return false;
	*pattern = (struct mws_path){ "" };
	for (size_t i = 0, size = 0; log.text[i] && size + 2 < sizeof(pattern->text); i++) {
		pattern->text[size++] = log.text[i];
		if (log.text[i] == '%')
			pattern->text[size++] = '%';
	}
	return true;
}

/* Ours come first: after a stray word of the user's, sbatch would read no more options. */
static uint32_t submit(char *script, char *log, char *const *options, struct mws_error *error)
{
	char *ours[] = { "sbatch",         "--parsable", "--no-requeue",
			 "--job-name=mws", "--comment",  OUTPUT_COMMENT,
			 "--output",       log,          "--open-mode=append",
			 "--wrap",         script };
	size_t count = 0;
	while (options[count])
		count++;
	char **argv = (char **)calloc(MWS_LENGTH(ours) + count + 1, sizeof(*argv));
	if (!argv)
		return mws_fail(error, "out of memory");
	for (size_t i = 0; i < MWS_LENGTH(ours) + count; i++)
		argv[i] = i < MWS_LENGTH(ours) ? ours[i] : options[i - MWS_LENGTH(ours)];
	struct tool_output output;
	uint32_t id = 0;
	if (!tool_run(argv, &output, error))
		mws_fail(error, "the job was refused: %s", error->text);
	else if (!(id = output_read_submitted(output.text)))
		mws_fail(error, "sbatch gave no job's id");
	free(output.text);
	free((void *)argv);
	return id;
}

uint32_t jobs_submit(char *const *options, struct mws_error *error)
{
	struct mws_path log;
	char *self = name_log(&log, error) ? tool_find("mws-slurm", error) : NULL;
	char *script = self ? quote_command((char *[]){ "exec", self, "keep" }, 3, error) : NULL;
	uint32_t id = script ? submit(script, log.text, options, error) : 0;
	free(script);
	free(self);
	return id;
}

bool jobs_cancel(uint32_t id, struct mws_error *error)
{
	struct id_text number = format_id(id);
	struct tool_output output;
	bool good = tool_run((char *[]){ "scancel", number.text, NULL }, &output, error) ||
		mws_fail(error, "cannot cancel job %u: %s", id, error->text);
	free(output.text);
	return good;
}

bool jobs_look_up(uint32_t id, struct mws_slurm_report *job, struct mws_error *error)
{
	struct id_text number = format_id(id);
	struct tool_output output;
	if (!tool_run((char *[]){ SQUEUE_OURS, "--states=all", "--jobs", number.text, NULL },
		      &output, error) &&
	    !strstr(error->text, "Invalid job id"))
		return mws_fail(error, "cannot ask Slurm about job %u: %s", id, error->text);
	char *rest = output.text;
	if (!output_next_job(&rest, job))
		*job = (struct mws_slurm_report){ .id = id };
	free(output.text);
	return true;
}

char *jobs_list(struct mws_error *error)
{
	struct tool_output output;
	if (!tool_run((char *[]){ SQUEUE_OURS, "--sort=-i", NULL }, &output, error))
		mws_fail(error, "cannot ask Slurm for your jobs: %s", error->text);
	return output.text;
}

uint32_t jobs_find_place(const struct mws_slurm_report *job)
{
	char *argv[] = { SQUEUE,        "--states=PENDING",     "--sort=-p,i", "--format=%A",
			 "--partition", (char *)job->partition, NULL };
	struct tool_output output;
	struct mws_error ignored;
	uint32_t place =
		tool_run(argv, &output, &ignored) ? output_find_place(output.text, job->id) : 0;
	free(output.text);
	return place;
}

bool jobs_enter(const struct mws_slurm_report *job, char *verb, struct tool_output *output,
		struct mws_error *error)
{
	struct id_text number = format_id(job->id);
	char *self = tool_find("mws-slurm", error);
	/* An overlapping step takes nothing from the user's own. Buffered, it waits for newlines.
	 */
	char *argv[] = { "srun",
			 "--overlap",
			 "--unbuffered",
			 "--quiet",
			 "--immediate=60",
			 "--job-name=mws",
			 "--mpi=none",
			 "--nodes=1",
			 "--ntasks=1",
			 "--nodelist",
			 (char *)job->node,
			 "--jobid",
			 number.text,
			 self,
			 verb,
			 number.text,
			 NULL };
	if (output)
		output->text = NULL;
	bool good = self && tool_run(argv, output, error);
	free(self);
	return good;
}
