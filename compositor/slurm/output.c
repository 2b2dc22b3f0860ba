#include "compositor/slurm/output.h"

#include "protocol/util/utf8.h"
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define DIGITS "0123456789"

/* 0 unless the digits run to one of `ends`, or to the end. */
static uint32_t read_number(const char *text, const char *ends)
{
	unsigned long long number = strtoull(text, NULL, 10);
	return strchr(ends, text[strspn(text, DIGITS)]) && strspn(text, DIGITS) &&
			number <= UINT32_MAX
		? number
		: 0;
}

/* [[DAYS-]HOURS:]MINUTES:SECONDS. INVALID is what is left of a job past its limit. */
static uint32_t read_time_left(const char *text)
{
	if (!strspn(text, DIGITS))
		return strcmp(text, "INVALID") == 0 ? 0 : MWS_SLURM_UNLIMITED;
	uint64_t total = 0;
	while (*text && total < MWS_SLURM_UNLIMITED) {
		total += read_number(text, "-:");
		text += strcspn(text, "-:");
		if (*text)
			total *= *text++ == '-' ? 24 : 60;
	}
	return MWS_MIN(total, MWS_SLURM_UNLIMITED);
}

/* `nothing` is Slurm's word for an empty field. */
static void copy_field(char *out, size_t capacity, const char *field, const char *nothing)
{
	mws_utf8_sanitize(out, capacity, field, strcmp(field, nothing) ? strlen(field) : 0);
}

static bool read_job(char *line, struct mws_slurm_report *job)
{
	enum {
		ID,
		COMMENT,
		STATE,
		NODE,
		PARTITION,
		LEFT,
		START,
		COUNT
	};
	const char *fields[COUNT];
	for (int i = 0; i < COUNT; i++)
		fields[i] = strsep(&line, "|");
	if (!line || strcmp(fields[COMMENT], OUTPUT_COMMENT) != 0)
		return false;
	*job = (struct mws_slurm_report){ .id = read_number(fields[ID], ""),
					  .left_s = read_time_left(fields[LEFT]),
					  .start_s = read_number(fields[START], "") };
	copy_field(job->state, sizeof(job->state), fields[STATE], "");
	copy_field(job->node, sizeof(job->node), fields[NODE], "n/a");
	copy_field(job->partition, sizeof(job->partition), fields[PARTITION], "");
	copy_field(job->reason, sizeof(job->reason), line, "None");
	if (strcmp(job->state, "COMPLETING") == 0 && strcmp(job->reason, "TimeLimit") == 0)
		strcpy(job->state, "TIMEOUT");
	return job->id;
}

bool output_next_job(char **text, struct mws_slurm_report *job)
{
	while (*text)
		if (read_job(strsep(text, "\n"), job))
			return true;
	return false;
}

enum output_stage output_get_stage(const struct mws_slurm_report *job)
{
	static const struct {
		const char *state;
		enum output_stage stage;
	} stages[] = {
		{ "PENDING", OUTPUT_QUEUED },       { "REQUEUED", OUTPUT_QUEUED },
		{ "REQUEUE_FED", OUTPUT_QUEUED },   { "REQUEUE_HOLD", OUTPUT_QUEUED },
		{ "RESV_DEL_HOLD", OUTPUT_QUEUED }, { "SPECIAL_EXIT", OUTPUT_QUEUED },
		{ "CONFIGURING", OUTPUT_PAUSED },   { "RESIZING", OUTPUT_PAUSED },
		{ "SIGNALING", OUTPUT_PAUSED },     { "STOPPED", OUTPUT_PAUSED },
		{ "SUSPENDED", OUTPUT_PAUSED },     { "RUNNING", OUTPUT_RUNNING },
		{ "COMPLETING", OUTPUT_ENDING },    { "STAGE_OUT", OUTPUT_ENDING },
	};
	size_t i = 0;
	while (i < MWS_LENGTH(stages) && strcmp(job->state, stages[i].state) != 0)
		i++;
	if (i == MWS_LENGTH(stages))
		return OUTPUT_OVER;
	bool in_prolog = stages[i].stage == OUTPUT_RUNNING && strcmp(job->reason, "Prolog") == 0;
	return in_prolog ? OUTPUT_PAUSED : stages[i].stage;
}

static const char *next_line(const char *text)
{
	text = strchrnul(text, '\n');
	return text + (*text != '\0');
}

uint32_t output_find_place(const char *text, uint32_t id)
{
	for (uint32_t place = 1; *text; text = next_line(text), place++)
		if (read_number(text, "\n") == id)
			return place;
	return 0;
}

/* A site's wrapper or filter may print lines of its own. */
uint32_t output_read_submitted(const char *text)
{
	uint32_t id = 0;
	for (; *text; text = next_line(text))
		if (read_number(text, ";\n"))
			id = read_number(text, ";\n");
	return id;
}

static const char *skip(const char *text, const char *label)
{
	size_t length = strlen(label);
	bool has_it = strncmp(text, label, length) == 0 && strncmp(text + length, ": ", 2) == 0;
	return has_it ? text + length + 2 : text;
}

void output_read_complaint(const char *program, const char *text, struct mws_error *complaint)
{
	*complaint = (struct mws_error){ "" };
	for (; *text; text = next_line(text)) {
		const char *words = skip(skip(text, program), "error");
		int length = strcspn(words, "\n");
		if (length && strncmp(words, "Try \"", 5) != 0)
			mws_fail(complaint, "%s%s%.*s", complaint->text,
				 *complaint->text ? "; " : "", length, words);
	}
}
