/* mwsctl: lists and controls the sessions of this machine. It needs no mwsd to be running. */
#include "compositor/ctl/call.h"
#include "compositor/ctl/send.h"
#include "compositor/ctl/sharing.h"
#include "compositor/ctl/status.h"
#include "protocol/util/options.h"
#include "protocol/util/process.h"
#include "protocol/wire/quote.h"
#include "protocol/wire/session_table.h"
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const char usage[] =
	"usage: mwsctl list\n"
	"       mwsctl status | detach | end [ID]\n"
	"       mwsctl run [--wait] [ID] command ...\n"
	"       mwsctl send FILE ...\n"
	"       mwsctl doctor\n" SHARING_USAGE "\n"
	"Lists and controls your sessions on this machine; as root, everyone's.\n"
	"Without an ID it means the session that it runs in, or else the only one.\n"
	"\n"
	"      --json  print JSON\n"
	"      --wait  wait for the command, and exit with its status\n"
	"      --help, --version\n";

enum {
	OPTION_JSON = 256,
	OPTION_WAIT,
	OPTION_HELP,
	OPTION_VERSION,
};

struct request {
	const struct verb *verb;
	uint32_t id; /* 0 if none was given or implied */
	char *const *words; /* of the command */
	size_t word_count;
	bool json, wait, help, version;
	int status; /* to exit with, after a success */
};

static bool list(struct request *request, const struct findings *findings, struct mws_error *error)
{
	struct mws_session_table table = { .out = stdout, .json = request->json };
	for (size_t i = 0; i < findings->count; i++)
		mws_session_table_add(&table, &findings->items[i].record.entry,
				      findings->items[i].user);
	mws_session_table_finish(&table);
	return true;
}

static bool status(struct request *request, const struct findings *findings,
		   struct mws_error *error)
{
	const struct found *items = findings->items;
	size_t count = request->id ? 1 : findings->count;
	if (request->id && !(items = find_one(findings, request->id, error)))
		return false;
	bool is_array = request->json && !request->id;
	fputs(is_array ? "[" : "", stdout);
	for (size_t i = 0; i < count; i++) {
		fputs(!i ? "" : request->json ? ",\n " : "\n", stdout);
		(request->json ? status_print_json : status_print)(&items[i]);
	}
	fputs(is_array ? "]\n" : request->json ? "\n" : "", stdout);
	return true;
}

static bool change_state(const struct request *request, const struct findings *findings,
			 bool (*call)(const struct found *session, struct mws_error *error),
			 const char *state, struct mws_error *error)
{
	const struct found *session = find_one(findings, request->id, error);
	if (!session || !call(session, error))
		return false;
	if (request->json)
		printf("{\"id\": %u, \"state\": \"%s\"}\n", session->record.entry.id, state);
	return true;
}

static bool detach(struct request *request, const struct findings *findings,
		   struct mws_error *error)
{
	return change_state(request, findings, call_detach, "detached", error);
}

static bool end(struct request *request, const struct findings *findings, struct mws_error *error)
{
	return change_state(request, findings, call_end, "ended", error);
}

static bool run(struct request *request, const struct findings *findings, struct mws_error *error)
{
	char *line = quote_command(request->words, request->word_count, error);
	const struct found *session = line ? find_one(findings, request->id, error) : NULL;
	struct call_outcome outcome;
	bool good = session && call_run(session, line, request->wait, &outcome, error);
	free(line);
	if (!good)
		return false;
	request->status = MWS_MAX(outcome.status, 0);
	if (request->json) {
		printf("{\"id\": %u, \"pid\": %u, \"status\": ", session->record.entry.id,
		       outcome.pid);
		if (outcome.status < 0)
			puts("null}");
		else
			printf("%d}\n", outcome.status);
	} else if (request->status && !request->wait) {
		mws_log(MWS_LOG_ERROR, "the command exited at once, with status %d%s",
			request->status, request->status == 127 ? ": it was not found" : "");
	}
	return true;
}

static bool doctor(struct request *request, const struct findings *findings,
		   struct mws_error *error)
{
	char *path = process_find_helper("mws-doctor", error);
	if (path && execl(path, path, request->json ? "--json" : NULL, NULL) < 0)
		mws_fail(error, "cannot run %s: %s", path, strerror(errno));
	free(path);
	return false;
}

static bool deliver(struct request *request, const struct findings *findings,
		    struct mws_error *error)
{
	const struct found *session = find_one(findings, request->id, error);
	return session &&
		send_files(session, request->words, request->word_count, request->json, error);
}

static bool share(struct request *request, const struct findings *findings, struct mws_error *error)
{
	return sharing_run(request->word_count, (char **)request->words, request->id, request->json,
			   findings, error);
}

static const struct verb {
	const char *name;
	bool (*act)(struct request *request, const struct findings *findings,
		    struct mws_error *error);
} verbs[] = {
	{ "list", list }, { "status", status }, { "detach", detach }, { "end", end },
	{ "run", run },   { "doctor", doctor }, { "send", deliver },
};

/* Returns with optind at the next word that is no option. */
static bool parse_options(struct request *request, int argc, char **argv, struct mws_error *error)
{
	static const struct option long_options[] = {
		{ "json", no_argument, NULL, OPTION_JSON },
		{ "wait", no_argument, NULL, OPTION_WAIT },
		{ "help", no_argument, NULL, OPTION_HELP },
		{ "version", no_argument, NULL, OPTION_VERSION },
		{ 0 },
	};
	optind = 0;
	for (int option; (option = mws_next_option(argc, argv, "", long_options, error)) >= 0;) {
		if (option == '?')
			return false;
		request->json |= option == OPTION_JSON;
		request->wait |= option == OPTION_WAIT;
		request->help |= option == OPTION_HELP;
		request->version |= option == OPTION_VERSION;
	}
	return true;
}

static bool take_word(struct request *request, const char *word, struct mws_error *error)
{
	if (request->verb)
		return request->id || request->verb->act == list || request->verb->act == doctor
			? mws_fail(error, "unexpected argument \"%s\"; see mwsctl --help", word)
			: mws_session_id_parse(&request->id, word, error);
	for (size_t i = 0; i < MWS_LENGTH(verbs); i++)
		if (strcmp(word, verbs[i].name) == 0)
			request->verb = &verbs[i];
	return request->verb || mws_fail(error, "cannot \"%s\"; see mwsctl --help", word);
}

static bool starts_command(const struct request *request, const char *word)
{
	if (request->verb && request->verb->act == deliver)
		return true;
	return request->verb && request->verb->act == run &&
		(request->id || !*word || word[strspn(word, "0123456789")]);
}

/* Options may come anywhere before the command. */
static bool parse(struct request *request, int argc, char **argv, struct mws_error *error)
{
	while (parse_options(request, argc, argv, error)) {
		argc -= optind;
		argv += optind;
		static const struct verb sharing = { "share", share };
		if (argc && !request->verb && sharing_has_verb(*argv)) {
			request->verb = &sharing;
		} else if (argc && !starts_command(request, *argv)) {
			if (!take_word(request, *argv, error))
				return false;
			continue;
		}
		request->words = argv;
		request->word_count = argc;
		const char *inside = getenv("MWS_SESSION");
		return request->id || !inside || !*inside ||
			mws_session_id_parse(&request->id, inside, error);
	}
	return false;
}

static bool act(struct request *request, struct mws_error *error)
{
	if (request->help || request->version) {
		fputs(request->help ? usage : "mwsctl " MWS_VERSION "\n", stdout);
		return true;
	}
	if (!request->verb)
		return mws_fail(error, "say what to do: list, status, detach, end, run or send");
	if (request->wait && request->verb->act != run)
		return mws_fail(error, "--wait goes with run");
	struct findings findings;
	bool good = find_all(&findings, error) && request->verb->act(request, &findings, error);
	free(findings.items);
	return good;
}

int main(int argc, char **argv)
{
	mws_log_init("mwsctl", MWS_LOG_INFO);
	mws_fill_standard_fds();
	struct request request = { 0 };
	struct mws_error error;
	if (parse(&request, argc, argv, &error) && act(&request, &error) &&
	    mws_flush_stdout(&error))
		return request.status;
	mws_log(MWS_LOG_ERROR, "%s", error.text);
	return EXIT_FAILURE;
}
