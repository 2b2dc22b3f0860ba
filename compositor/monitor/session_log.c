#include "compositor/monitor/session_log.h"

#include "protocol/util/clock.h"
#include "protocol/util/log.h"
#include <fcntl.h>
#include <stdlib.h>
#include <unistd.h>

#define MAX_LINES_PER_MINUTE 200

struct session_log {
	const char *user;
	int ends[2];
	struct wl_event_source *source;
	char line[768];
	int size, lines;
	int64_t minute_ends_us;
};

static void end_line(struct session_log *log)
{
	if (mws_now_us() >= log->minute_ends_us) {
		log->minute_ends_us = mws_now_us() + 60 * MWS_SECOND;
		log->lines = 0;
	}
	if (log->lines < MAX_LINES_PER_MINUTE)
		mws_log(MWS_LOG_INFO, "session of %s: %.*s", log->user, log->size, log->line);
	else if (log->lines == MAX_LINES_PER_MINUTE)
		mws_log(MWS_LOG_INFO, "session of %s logs too much; dropping lines", log->user);
	log->lines += log->lines <= MAX_LINES_PER_MINUTE;
	log->size = 0;
}

static int handle_readable(int fd, uint32_t mask, void *data)
{
	struct session_log *log = data;
	char text[65536];
	ssize_t count = read(log->ends[0], text, sizeof(text));
	for (ssize_t i = 0; i < count; i++) {
		if (text[i] == '\n')
			end_line(log);
		else if (log->size < (int)sizeof(log->line))
			log->line[log->size++] = text[i];
	}
	return 0;
}

struct session_log *session_log_create(struct wl_event_loop *loop, const char *user)
{
	struct session_log *log = calloc(1, sizeof(*log));
	if (!log || pipe2(log->ends, O_CLOEXEC) < 0) {
		free(log);
		return NULL;
	}
	log->user = user;
	fcntl(log->ends[0], F_SETFL, O_NONBLOCK);
	log->source =
		wl_event_loop_add_fd(loop, log->ends[0], WL_EVENT_READABLE, handle_readable, log);
	if (log->source)
		return log;
	session_log_destroy(log);
	return NULL;
}

void session_log_destroy(struct session_log *log)
{
	if (!log)
		return;
	handle_readable(log->ends[0], 0, log);
	if (log->source)
		wl_event_source_remove(log->source);
	close(log->ends[0]);
	close(log->ends[1]);
	free(log);
}

int session_log_get_fd(const struct session_log *log)
{
	return log->ends[1];
}
