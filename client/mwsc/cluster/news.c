#include "client/mwsc/cluster/news.h"

#include <ctype.h>
#include <string.h>

struct word {
	char text[32];
};

static struct word format_time_left(uint32_t left_s)
{
	struct word word = { "unlimited" };
	uint32_t minutes = (left_s + 30) / 60, hours = minutes / 60;
	if (left_s > MWS_SLURM_UNLIMITED - 30)
		return word;
	if (hours >= 24)
		snprintf(word.text, sizeof(word.text), "%ud%uh", hours / 24, hours % 24);
	else if (hours)
		snprintf(word.text, sizeof(word.text), "%uh%02um", hours, minutes % 60);
	else
		snprintf(word.text, sizeof(word.text), "%um", minutes);
	return word;
}

/* The session's, or else the job's. */
static struct word name_state(const struct mws_slurm_report *job)
{
	const char *name =
		job->session.id ? mws_session_state_name(job->session.state) : job->state;
	struct word word = { "" };
	for (size_t i = 0; name[i] && i + 1 < sizeof(word.text); i++)
		word.text[i] = tolower((unsigned char)name[i]);
	return word;
}

static void describe_wait(const struct mws_slurm_report *job, struct mws_error *line)
{
	bool is_queued = strcmp(job->state, "PENDING") == 0;
	if (job->place)
		mws_fail(line, "job %u is number %u in the queue for %s", job->id, job->place,
			 job->partition);
	else
		mws_fail(line, "job %u is %s", job->id,
			 is_queued ? "queued" : name_state(job).text);
	if (*job->reason)
		mws_fail(line, "%s (%s)", line->text, job->reason);
	if (job->place && job->start_s)
		mws_fail(line, "%s; Slurm expects it to start by %s", line->text,
			 mws_time_format(job->start_s, false).text);
}

static void describe_end(const struct mws_slurm_report *job, struct mws_error *line)
{
	/* A job keeps the reason for which it last waited; an everyday one is not why it ended. */
	bool has_reason = *job->reason && strcmp(job->reason, "Priority") != 0 &&
		strcmp(job->reason, "Resources") != 0;
	mws_fail(line, "job %u %s (%s%s%s)", job->id, mws_slurm_describe_end(job->state),
		 job->state, has_reason ? ", " : "", has_reason ? job->reason : "");
	if (strcmp(job->state, "FAILED") == 0)
		mws_fail(line, "%s; see " MWS_SLURM_LOG_PATH " there", line->text);
}

struct mws_error news_describe_end(uint32_t id, const char *state)
{
	struct mws_slurm_report job = { .id = id };
	snprintf(job.state, sizeof(job.state), "%s", *state ? state : "COMPLETING");
	struct mws_error line;
	describe_end(&job, &line);
	return line;
}

struct mws_error news_describe(const struct mws_slurm_report *job, const char *host)
{
	struct mws_error line;
	if (job->news == MWS_SLURM_WAITING)
		describe_wait(job, &line);
	else if (job->news == MWS_SLURM_STARTED)
		mws_fail(&line, "job %u runs on %s; time left: %s", job->id, job->node,
			 format_time_left(job->left_s).text);
	else if (job->news != MWS_SLURM_OVER)
		mws_fail(&line, "%s says: %s", host, job->reason);
	else if (*job->state)
		describe_end(job, &line);
	else
		mws_fail(&line, "there is no session %u on %s", job->id, host);
	return line;
}

static void print_json(FILE *out, const struct mws_slurm_report *job)
{
	if (job->session.id) {
		mws_session_print_members(out, &job->session, NULL);
	} else {
		fprintf(out, "\"id\": %u", job->id);
		mws_json_print_text(out, "state", name_state(job).text);
	}
	mws_json_print_text(out, "node", job->node);
	mws_json_print_text(out, "partition", job->partition);
	mws_json_print_text(out, "reason", job->reason);
	if (job->left_s == MWS_SLURM_UNLIMITED)
		fputs(", \"seconds_left\": null", out);
	else
		fprintf(out, ", \"seconds_left\": %u", job->left_s);
}

void news_add_row(struct mws_session_table *table, const struct mws_slurm_report *job)
{
	FILE *out = table->out;
	bool first = table->count++ == 0;
	if (table->json) {
		fputs(first ? "[\n  {" : ",\n  {", out);
		print_json(out, job);
		fputc('}', out);
		return;
	}
	if (first)
		fprintf(out, "%-9s %-10s %-12s %-10s %-8s %s\n", "ID", "STATE", "NODE", "LEFT",
			"WINDOWS", "COMMAND");
	fprintf(out, "%-9u %-10s %-12s %-10s %-8u ", job->id, name_state(job).text,
		*job->node ? job->node : "-", format_time_left(job->left_s).text,
		job->session.windows);
	if (job->session.id || !*job->reason)
		fprintf(out, "%s\n", job->session.id ? job->session.command : "-");
	else
		fprintf(out, "(%s)\n", job->reason);
}
