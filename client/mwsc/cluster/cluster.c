#include "client/mwsc/cluster/cluster.h"

#include "client/lib/tunnel.h"
#include "client/mwsc/choice.h"
#include "client/mwsc/cluster/news.h"
#include "client/mwsc/cluster/sbatch.h"
#include "client/mwsc/command.h"
#include "client/mwsc/prompt.h"
#include "protocol/util/clock.h"
#include "protocol/util/options.h"
#include "protocol/wire/quote.h"
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>

#define MAX_LISTED 1000

struct cluster {
	struct mws_usher usher; /* first, so that its calls lead back here */
	struct options options; /* the caller's, with the usher */
	struct mws_slurm_reader reader;
	uint32_t id; /* 0 until there is a job */
	bool done; /* some command has got as far as it was meant to */
	bool has_finished; /* the job is over only because its session is */
	struct mws_error last_said, failure;
	struct mws_slurm_report *listed;
	size_t listed_count;
};

/* Sets what each tunnel runs from now on. */
static bool ask(struct cluster *cluster, const char *arguments, struct mws_error *error)
{
	const struct options *options = &cluster->options;
	free(cluster->usher.command);
	cluster->usher.command =
		route_make_ssh_line(&options->ssh, &options->target, arguments, error);
	return cluster->usher.command;
}

static bool ask_about(struct cluster *cluster, const char *verb, uint32_t id,
		      struct mws_error *error)
{
	char arguments[64];
	snprintf(arguments, sizeof(arguments), "--slurm %s %u", verb, id);
	cluster->id = id;
	return ask(cluster, arguments, error);
}

static bool ask_for_job(struct cluster *cluster, struct mws_error *error)
{
	const struct options *options = &cluster->options;
	/* Of an option that is given twice, sbatch takes the last. */
	const char *texts[] = { options->values.slurm_options, options->slurm_options };
	uint8_t space[QUOTE_MAX_COMMAND_SIZE];
	struct mws_writer line = { .data = space, .capacity = sizeof(space) };
	mws_write_bytes(&line, mws_text("--slurm start"));
	for (size_t i = 0; i < MWS_LENGTH(texts); i++)
		if (texts[i] && !sbatch_add_options(&line, texts[i], error))
			return false;
	mws_write_uint(&line, 1, '\0');
	return line.failed ? mws_fail(error, "Slurm's options are too long")
			   : ask(cluster, (char *)space, error);
}

static bool add_listed(struct cluster *cluster, const struct mws_slurm_report *job,
		       struct mws_error *error)
{
	if (cluster->listed_count == MAX_LISTED)
		return mws_fail(error, "it lists more than %d jobs", MAX_LISTED);
	if (!cluster->listed && !(cluster->listed = calloc(MAX_LISTED, sizeof(*job))))
		return mws_fail(error, "out of memory");
	cluster->listed[cluster->listed_count++] = *job;
	return true;
}

static bool follow_job(struct cluster *cluster, const struct mws_slurm_report *job,
		       const struct mws_error *line, struct mws_error *error)
{
	/* A reconnection has nothing new to say, unless it must wait. */
	bool is_news = !cluster->done || job->news == MWS_SLURM_WAITING;
	if (is_news && strcmp(line->text, cluster->last_said.text) != 0 && mws_log_has_room()) {
		mws_log(MWS_LOG_INFO, "%s", line->text);
		cluster->last_said = *line;
	}
	/* However the link fares, a second job must never be submitted. */
	return cluster->id || ask_about(cluster, "resume", job->id, error);
}

static enum mws_usher_progress take(struct cluster *cluster, const struct mws_slurm_report *job,
				    struct mws_error *error)
{
	struct mws_error line = news_describe(job, cluster->options.target.host);
	switch (job->news) {
	case MWS_SLURM_WAITING:
	case MWS_SLURM_STARTED:
		return follow_job(cluster, job, &line, error) ? MWS_USHER_HEARD : MWS_USHER_FAILED;
	case MWS_SLURM_LISTED:
		return add_listed(cluster, job, error) ? MWS_USHER_HEARD : MWS_USHER_FAILED;
	case MWS_SLURM_DONE:
		cluster->done = true;
		return MWS_USHER_DONE;
	case MWS_SLURM_OVER:
		cluster->usher.verdict = line;
		break;
	case MWS_SLURM_FAILED:
		break;
	}
	cluster->failure = *error = line;
	return MWS_USHER_FAILED;
}

static enum mws_usher_progress handle_readable(struct mws_usher *usher, int fd,
					       struct mws_error *error)
{
	struct cluster *cluster = (struct cluster *)usher;
	struct mws_slurm_report job;
	enum mws_slurm_progress progress = MWS_SLURM_INCOMPLETE;
	while (progress == MWS_SLURM_INCOMPLETE) {
		uint8_t byte;
		ssize_t size = recv(fd, &byte, 1, MSG_DONTWAIT);
		if (size <= 0)
			return size < 0 && errno == EAGAIN ? MWS_USHER_SILENT : MWS_USHER_CUT_OFF;
		progress = mws_slurm_reader_add(&cluster->reader, byte, &job, error);
	}
	return progress == MWS_SLURM_READ ? take(cluster, &job, error) : MWS_USHER_FAILED;
}

static void handle_starting(struct mws_usher *usher)
{
	((struct cluster *)usher)->reader = (struct mws_slurm_reader){ 0 };
}

static void handle_exited(struct mws_usher *usher, int status)
{
	struct cluster *cluster = (struct cluster *)usher;
	const char *state = mws_slurm_status_to_state(status);
	if (!state || !cluster->id || *usher->verdict.text)
		return;
	cluster->has_finished = !*state || strcmp(state, "COMPLETED") == 0;
	usher->verdict = news_describe_end(cluster->id, state);
}

/* For a command that leads to no mwsd. */
static bool converse(struct cluster *cluster, struct mws_error *error)
{
	struct mws_tunnel *tunnel = mws_tunnel_create(&cluster->options.target, error);
	bool good = tunnel;
	while (good && !cluster->done) {
		struct pollfd fd = { .fd = mws_tunnel_get_fd(tunnel), .events = POLLIN };
		mws_poll_until(&fd, 1, mws_tunnel_get_deadline_us(tunnel));
		good = mws_tunnel_read(tunnel, error);
	}
	mws_tunnel_destroy(tunnel);
	cluster->done = false;
	return good;
}

static bool gather(struct cluster *cluster, struct mws_error *error)
{
	return ask(cluster, "--slurm list", error) && converse(cluster, error);
}

static void show(const struct cluster *cluster, FILE *out)
{
	struct mws_session_table table = { .out = out, .json = cluster->options.json };
	for (size_t i = 0; i < cluster->listed_count; i++)
		news_add_row(&table, &cluster->listed[i]);
	mws_session_table_finish(&table);
}

static bool ask_user(uint32_t *id, struct mws_error *error)
{
	struct mws_error ignored;
	struct prompt *prompt = prompt_create("Resume which session? ", false, &ignored);
	const char *answer = NULL;
	struct pollfd fd = { .fd = prompt_get_fd(prompt), .events = POLLIN };
	while (prompt && mws_poll_until(&fd, 1, MWS_NEVER) > 0 && !prompt_read(prompt, &answer))
		continue;
	bool good = answer && *answer && mws_session_id_parse(id, answer, error);
	prompt_destroy(prompt);
	return good;
}

static bool choose(struct cluster *cluster, uint32_t *id, struct mws_error *error)
{
	const struct mws_target *target = &cluster->options.target;
	if (!gather(cluster, error))
		return false;
	struct mws_session_entry *sessions = calloc(cluster->listed_count + 1, sizeof(*sessions));
	if (!sessions)
		return mws_fail(error, "out of memory");
	size_t count = 0;
	for (size_t i = 0; i < cluster->listed_count; i++)
		if (cluster->listed[i].session.id)
			sessions[count++] = cluster->listed[i].session;
	*id = choice_find_obvious(sessions, count);
	free(sessions);
	if (*id)
		return true;
	show(cluster, stderr);
	if (!count)
		return mws_fail(error, "there is no session to resume on %s", target->host);
	mws_fail(error, "there are several sessions on %s; name one with --resume=ID",
		 target->host);
	return !target->batch && ask_user(id, error);
}

/* Does all that comes before a session's first connection. */
static bool prepare(struct cluster *cluster, struct mws_error *error)
{
	struct options *options = &cluster->options;
	if (options->errand == OPTIONS_LIST) {
		if (!gather(cluster, error))
			return false;
		show(cluster, stdout);
		return mws_flush_stdout(error);
	}
	if (options->errand == OPTIONS_END)
		return ask_about(cluster, "end", options->session_id, error) &&
			converse(cluster, error);
	if (options->errand == OPTIONS_RESUME)
		return (options->session_id || choose(cluster, &options->session_id, error)) &&
			ask_about(cluster, "resume", options->session_id, error);
	return options->errand == OPTIONS_START && options->command
		? ask_for_job(cluster, error)
		: mws_fail(error, "--slurm takes a command, or --list, --resume or --end");
}

/* What became of the job is the cause, and the session's or the link's end only the effect. */
static int conclude(const struct cluster *cluster, int status, struct mws_error *failure)
{
	const struct mws_error *verdict = &cluster->usher.verdict;
	if (!cluster->done && *cluster->failure.text)
		*failure = cluster->failure;
	else if (!*verdict->text || cluster->has_finished)
		return status;
	else if (cluster->done)
		*failure = *verdict;
	else
		mws_fail(failure, "%s; %s", failure->text, verdict->text);
	return COMMAND_STATUS_FAILED;
}

int cluster_run(const struct options *options, const struct mws_identity *device,
		cluster_runner *run, struct mws_error *failure)
{
	struct cluster cluster = { .usher = { .starting = handle_starting,
					      .read = handle_readable,
					      .exited = handle_exited },
				   .options = *options };
	cluster.options.target.usher = &cluster.usher;
	int status = prepare(&cluster, failure) ? EXIT_SUCCESS : COMMAND_STATUS_FAILED;
	if (!status && options->errand != OPTIONS_LIST && options->errand != OPTIONS_END)
		status = run(&cluster.options, device, failure);
	status = conclude(&cluster, status, failure);
	free(cluster.usher.command);
	free(cluster.listed);
	return status;
}
