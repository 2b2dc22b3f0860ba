#include "client/portal/turn.h"

#include "protocol/util/subprocess.h"
#include "protocol/util/utf8.h"
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#define LOG_PREFIX "mwsc: "

/* Between the greeter's window and a desktop's, a page would only flicker. */
#define PATIENCE_US (2 * MWS_SECOND)

struct last_line {
	char text[sizeof(LOG_PREFIX) + sizeof(struct mws_error)];
	size_t size;
	bool is_whole;
};

static void gather(struct last_line *line, const char *bytes, size_t size)
{
	for (const char *byte = bytes; byte < bytes + size; byte++) {
		if (*byte != '\n' && line->is_whole)
			line->size = 0;
		line->is_whole = *byte == '\n';
		if (!line->is_whole && line->size < sizeof(line->text) - 1)
			line->text[line->size++] = *byte;
	}
	line->text[line->size] = '\0';
}

/* False at the end of the pipe. */
static bool take_output(bool logs, int fd, struct last_line *line)
{
	char bytes[4096];
	ssize_t size = TEMP_FAILURE_RETRY(read(fd, bytes, sizeof(bytes)));
	if (size <= 0)
		return false;
	if (logs)
		fwrite(bytes, 1, size, stderr);
	gather(line, bytes, size);
	explicit_bzero(bytes, sizeof(bytes));
	return true;
}

/* A session may have programs and no window. Returns when to look again. */
static int64_t offer_way_out(struct screen *screen, int64_t *bare_until_us)
{
	if (screen->was_covered && (screen->covered || !*bare_until_us)) {
		if (*screen->page.title)
			screen_show(screen, &(struct page){ 0 });
		*bare_until_us = screen->covered ? 0 : mws_now_us() + PATIENCE_US;
	} else if (*bare_until_us && mws_now_us() >= *bare_until_us) {
		*bare_until_us = MWS_NEVER;
		screen_show(screen,
			    &(struct page){ .title = "One moment",
					    .text = "Your session has no window to show yet.",
					    .escape = "Leave it running" });
	}
	return *bare_until_us ? *bare_until_us : MWS_NEVER;
}

/* Returns whether it was asked to leave. */
static bool watch(bool logs, struct screen *screen, pid_t pid, int fd, struct last_line *line)
{
	bool leaving = false;
	int64_t bare_until_us = 0;
	for (bool open = true; open && !screen->closed;) {
		struct pollfd output = { fd, POLLIN, 0 };
		screen_wait(screen, &output, offer_way_out(screen, &bare_until_us));
		if (screen->answer == SCREEN_ESCAPED) {
			screen->answer = SCREEN_NO_ANSWER;
			leaving = true;
			kill(pid, SIGUSR1);
		}
		open = !output.revents || take_output(logs, fd, line);
	}
	if (screen->closed)
		kill(pid, SIGTERM);
	return leaving;
}

static void explain(const struct last_line *line, int status, struct mws_error *why)
{
	size_t start = g_str_has_prefix(line->text, LOG_PREFIX) ? strlen(LOG_PREFIX) : 0;
	if (WIFSIGNALED(status))
		mws_fail(why, "mwsc was killed by signal %d", WTERMSIG(status));
	else if (!line->size)
		mws_fail(why, "it ended with status %d, and had shown no window",
			 WEXITSTATUS(status));
	else
		mws_utf8_sanitize(why->text, sizeof(why->text), line->text + start,
				  line->size - start);
}

enum turn_end turn_run(char *const *argv, enum turn_output output, struct screen *screen,
		       struct mws_error *why)
{
	bool logs = output == TURN_LOG_OUTPUT;
	int ends[2];
	if (pipe2(ends, O_CLOEXEC) < 0) {
		mws_fail(why, "cannot start mwsc: %s", strerror(errno));
		return TURN_FAILED;
	}
	struct process_spec spec = {
		.program = *argv,
		.argv = argv,
		.fds = { -1, logs ? STDOUT_FILENO : -1, ends[1], -1 },
	};
	screen->was_covered = false;
	pid_t pid = process_spawn(&spec, why);
	close(ends[1]);
	struct last_line line = { 0 };
	bool leaving = pid > 0 && watch(logs, screen, pid, ends[0], &line);
	close(ends[0]);
	if (pid < 0)
		return TURN_FAILED;

	int status = 0;
	TEMP_FAILURE_RETRY(waitpid(pid, &status, 0));
	screen_sync(screen);
	bool is_over = leaving || screen->was_covered || screen->closed;
	if (!is_over)
		explain(&line, status, why);
	explicit_bzero(&line, sizeof(line));
	return is_over ? TURN_OVER : TURN_FAILED;
}
