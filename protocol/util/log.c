#include "protocol/util/log.h"

#include "protocol/util/utf8.h"
#include <errno.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const char *log_program = "mws";
static enum mws_log_level log_level = MWS_LOG_INFO;

void mws_log_init(const char *program, enum mws_log_level level)
{
	log_program = program;
	log_level = mws_debug_enabled("log") ? MWS_LOG_DEBUG : level;
}

void mws_vlog(enum mws_log_level level, const char *format, va_list args)
{
	if (level > log_level)
		return;
	int saved_errno = errno;
	char line[1024];
	int prefix = snprintf(line, sizeof(line), "%.32s: ", log_program);
	errno = saved_errno;
	vsnprintf(line + prefix, sizeof(line) - prefix, format, args);
	size_t length = mws_utf8_sanitize(line, sizeof(line), line, strlen(line));
	line[length++] = '\n';
	/* One write, so that the lines of processes that share a log stay whole. */
	while (write(STDERR_FILENO, line, length) < 0 && errno == EINTR)
		continue;
	errno = saved_errno;
}

void mws_log(enum mws_log_level level, const char *format, ...)
{
	va_list args;
	va_start(args, format);
	mws_vlog(level, format, args);
	va_end(args);
}

bool mws_log_has_room(void)
{
	return poll(&(struct pollfd){ .fd = STDERR_FILENO, .events = POLLOUT }, 1, 0) > 0;
}

bool mws_debug_enabled(const char *topic)
{
	const char *list = getenv("MWS_DEBUG");
	while (list && *list) {
		size_t length = strcspn(list, ",");
		if (length == strlen(topic) && memcmp(list, topic, length) == 0)
			return true;
		list += length + (list[length] == ',');
	}
	return false;
}

bool mws_fail(struct mws_error *error, const char *format, ...)
{
	/* Through a copy, so that a caller may wrap error->text in more words. */
	struct mws_error result;
	va_list args;
	va_start(args, format);
	vsnprintf(result.text, sizeof(result.text), format, args);
	va_end(args);
	*error = result;
	return false;
}
