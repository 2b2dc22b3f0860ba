/* mws-launch ID: finds a desktop entry's command, and becomes the mws-exec that runs it. */
#include "compositor/apps/programs.h"
#include "protocol/util/process.h"
#include "protocol/wire/channel.h"
#include <errno.h>
#include <unistd.h>

struct search {
	const char *id;
	char *path;
};

static bool compare(void *data, const char *id, const char *path)
{
	struct search *search = data;
	if (strcmp(id, search->id) == 0)
		search->path = g_strdup(path);
	return !search->path;
}

/* Returns only on failure. */
static void launch(const char *id, struct mws_error *error)
{
	struct search search = { .id = id };
	programs_walk(compare, &search);
	if (!search.path) {
		mws_fail(error, "there is no such program; mwsc --apps lists them");
		return;
	}
	struct program program;
	char *keeper = NULL;
	if (program_init(&program, search.path, error) &&
	    (keeper = process_find_helper("mws-exec", error))) {
		execv(keeper, (char *[]){ "mws-exec", program.command, NULL });
		mws_fail(error, "cannot start %s: %s", keeper, strerror(errno));
	}
	free(keeper);
	program_finish(&program);
	g_free(search.path);
}

int main(int argc, char **argv)
{
	mws_log_init("mws-launch", MWS_LOG_INFO);
	if (argc != 2) {
		mws_log(MWS_LOG_ERROR, "only mws-session starts this program");
		return EXIT_FAILURE;
	}
	struct mws_error error;
	launch(argv[1], &error);
	g_autofree char *why = g_utf8_make_valid(error.text, -1);
	struct mws_channel *session = mws_channel_create(PROCESS_PARENT_FD, MWS_MAX_MESSAGE_SIZE);
	if (session) {
		mws_channel_send(
			session,
			&(struct mws_msg){ .type = MWS_EXEC_RESULT,
					   .exec_result = { .status = MWS_EXEC_FAILED,
							    .diagnostic = mws_text(why) } });
		mws_channel_flush(session);
	}
	mws_channel_destroy(session);
	return EXIT_FAILURE;
}
