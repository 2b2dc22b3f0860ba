#include "compositor/ctl/send.h"

#include "compositor/ctl/call.h"
#include "protocol/transfer/report.h"
#include "protocol/transfer/uris.h"
#include "protocol/util/clock.h"
#include <errno.h>
#include <inttypes.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

static bool check_paths(char *const *paths, size_t count, struct mws_error *error)
{
	if (!count)
		return mws_fail(error, "say which files to send");
	for (size_t i = 0; i < count; i++)
		if (access(paths[i], R_OK) < 0)
			return mws_fail(error, "cannot read %s: %s", paths[i], strerror(errno));
	return true;
}

static bool write_list(int socket, char *const *paths, size_t count, struct mws_error *error)
{
	signal(SIGPIPE, SIG_IGN);
	char *here = getcwd(NULL, 0);
	int copy = dup(socket);
	FILE *out = copy < 0 ? NULL : fdopen(copy, "w");
	bool good = out;
	for (size_t i = 0; good && i < count; i++) {
		bool is_absolute = *paths[i] == '/';
		char *path = NULL;
		good = (is_absolute || here) &&
			asprintf(&path, "%s%s%s", is_absolute ? "" : here, is_absolute ? "" : "/",
				 paths[i]) >= 0;
		if (!good)
			break;
		good = access(path, F_OK) == 0; /* in full, it may be too long */
		mws_uri_print(out, path);
		fputs("\r\n", out);
		free(path);
	}
	good = out && fclose(out) == 0 && good && shutdown(socket, SHUT_WR) == 0;
	free(here);
	return good || mws_fail(error, "cannot tell the session of the files: %s", strerror(errno));
}

/* On one line, which each report writes over. */
static void show(const struct mws_msg_courier_news *news)
{
	if (!isatty(STDERR_FILENO))
		return;
	fputs("\r\033[K", stderr);
	if (news->stage == MWS_PARCEL_ASKING)
		fprintf(stderr, "%s: waiting for an answer at the terminal",
			mws_size_format(news->size).text);
	else if (news->stage == MWS_PARCEL_MOVING)
		fputs(mws_parcel_describe_progress(news).text, stderr);
}

static bool conclude(const struct found *session, const struct mws_msg_courier_news *news,
		     bool json, struct mws_error *error)
{
	if (news->outcome != MWS_FILES_DONE)
		return mws_fail(error, "nothing was sent: %.*s", MWS_TEXT_ARGS(news->detail));
	if (news->detail.size)
		mws_log(MWS_LOG_INFO, "%.*s", MWS_TEXT_ARGS(news->detail));
	if (json)
		printf("{\"id\": %u, \"count\": %u, \"bytes\": %" PRIu64 "}\n",
		       session->record.entry.id, news->count, news->size);
	else if (isatty(STDERR_FILENO))
		fprintf(stderr, "sent %s (%s)\n", mws_parcel_describe(news).text,
			mws_size_format(news->size).text);
	return true;
}

static bool follow(const struct found *session, struct mws_channel *reports, bool json,
		   struct mws_error *error)
{
	struct mws_msg msg;
	while (mws_channel_await(reports, MWS_NEVER, &msg) && msg.type == MWS_COURIER_NEWS) {
		show(&msg.courier_news);
		if (msg.courier_news.stage == MWS_PARCEL_OVER)
			return conclude(session, &msg.courier_news, json, error);
	}
	show(&(struct mws_msg_courier_news){ .stage = MWS_PARCEL_OVER });
	return mws_fail(error, "the session has ended, or its mws-files has stopped");
}

bool send_files(const struct found *session, char *const *paths, size_t count, bool json,
		struct mws_error *error)
{
	struct mws_msg order = { .type = MWS_COURIER_SEND,
				 .courier_send = { session->record.entry.id } };
	struct mws_channel *reports =
		check_paths(paths, count, error) ? call_open(session, &order, error) : NULL;
	bool good = reports && write_list(mws_channel_get_fd(reports), paths, count, error) &&
		follow(session, reports, json, error);
	mws_channel_destroy(reports);
	return good;
}
