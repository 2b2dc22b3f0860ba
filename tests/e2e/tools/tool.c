#include "tests/e2e/tools/tool.h"

#include "protocol/util/clock.h"
#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

static struct wl_display *display;
static struct wl_registry *registry;
static struct global {
	char interface[64];
	uint32_t name, version;
} globals[128];
static size_t global_count;
static char *arguments;

void tool_say(const char *format, ...)
{
	va_list args;
	va_start(args, format);
	vprintf(format, args);
	va_end(args);
	putchar('\n');
	fflush(stdout);
}

void tool_die(const char *format, ...)
{
	va_list args;
	va_start(args, format);
	fprintf(stderr, "%s: ", program_invocation_short_name);
	vfprintf(stderr, format, args);
	va_end(args);
	fputc('\n', stderr);
	exit(1);
}

const char *tool_word(void)
{
	const char *word = strsep(&arguments, " ");
	if (!word)
		tool_die("an argument is missing");
	return word;
}

int tool_int(void)
{
	char *end;
	const char *word = tool_word();
	long value = strtol(word, &end, 10);
	if (end == word || *end)
		tool_die("\"%s\" is not a number", word);
	return (int)value;
}

const char *tool_rest(void)
{
	const char *rest = arguments ? arguments : "";
	arguments = NULL;
	return rest;
}

static void handle_global(void *data, struct wl_registry *source, uint32_t name,
			  const char *interface, uint32_t version)
{
	if (global_count == MWS_LENGTH(globals))
		return;
	struct global *global = &globals[global_count++];
	*global = (struct global){ .name = name, .version = version };
	snprintf(global->interface, sizeof(global->interface), "%s", interface);
}

static void handle_global_remove(void *data, struct wl_registry *source, uint32_t name)
{
}

static void check_display(int result)
{
	if (result < 0)
		tool_die("lost the compositor: %s", strerror(errno));
}

void tool_take_commands_from(const char *path)
{
	struct sockaddr_un address = { .sun_family = AF_UNIX };
	snprintf(address.sun_path, sizeof(address.sun_path), "%s", path);
	int fd = socket(AF_UNIX, SOCK_STREAM, 0);
	if (fd < 0 || connect(fd, (struct sockaddr *)&address, sizeof(address)) < 0)
		tool_die("cannot connect to %s: %s", path, strerror(errno));
	dup2(fd, STDIN_FILENO);
	dup2(fd, STDOUT_FILENO);
	close(fd);
}

void tool_connect(void)
{
	static const struct wl_registry_listener listener = { handle_global, handle_global_remove };
	display = wl_display_connect(NULL);
	if (!display)
		tool_die("cannot reach the compositor: %s", strerror(errno));
	registry = wl_display_get_registry(display);
	wl_registry_add_listener(registry, &listener, NULL);
	check_display(wl_display_roundtrip(display));
}

void *tool_bind(const struct wl_interface *interface, uint32_t version)
{
	for (size_t i = 0; i < global_count; i++)
		if (strcmp(globals[i].interface, interface->name) == 0)
			return wl_registry_bind(registry, globals[i].name, interface,
						MWS_MIN(version, globals[i].version));
	tool_die("the compositor has no %s", interface->name);
}

struct wl_buffer *tool_share(int fd, int width, int height, uint32_t format)
{
	static struct wl_shm *shm;
	if (!shm)
		shm = tool_bind(&wl_shm_interface, 1);
	if (ftruncate(fd, width * height * 4) < 0)
		tool_die("cannot size a buffer: %s", strerror(errno));
	struct wl_shm_pool *pool = wl_shm_create_pool(shm, fd, width * height * 4);
	struct wl_buffer *buffer =
		wl_shm_pool_create_buffer(pool, 0, width, height, width * 4, format);
	wl_shm_pool_destroy(pool);
	return buffer;
}

static const struct tool_command *find_command(const struct tool_command *const *tables,
					       const char *name)
{
	size_t length = strlen(name);
	for (; *tables; tables++)
		for (const struct tool_command *command = *tables; command->usage; command++)
			if (strcspn(command->usage, " ") == length &&
			    memcmp(command->usage, name, length) == 0)
				return command;
	tool_die("unknown command \"%s\"", name);
}

static void obey(const struct tool_command *const *tables, char *line)
{
	int64_t start_us = mws_now_us();
	arguments = line;
	const struct tool_command *command = find_command(tables, tool_word());
	command->run();
	if (arguments)
		tool_die("usage: %s", command->usage);
	check_display(wl_display_roundtrip(display));
	tool_say("ok %" PRId64, start_us);
}

static bool read_commands(const struct tool_command *const *tables)
{
	static char text[8192];
	static size_t used;
	ssize_t count = read(STDIN_FILENO, text + used, sizeof(text) - used);
	if (count <= 0)
		return false;
	used += count;
	for (char *end; (end = memchr(text, '\n', used));) {
		*end++ = '\0';
		obey(tables, text);
		used -= end - text;
		memmove(text, end, used);
	}
	return true;
}

void tool_run(const struct tool_command *const *tables, int64_t (*tick)(int64_t now_us))
{
	check_display(wl_display_roundtrip(display));
	tool_say("ready %d", getpid());
	for (;;) {
		check_display(wl_display_dispatch_pending(display));
		int64_t deadline_us = tick ? tick(mws_now_us()) : MWS_NEVER;
		bool blocked = wl_display_flush(display) < 0 && errno == EAGAIN;
		struct pollfd fds[] = {
			{ .fd = wl_display_get_fd(display), .events = POLLIN | blocked * POLLOUT },
			{ .fd = STDIN_FILENO, .events = POLLIN },
		};
		mws_poll_until(fds, MWS_LENGTH(fds), deadline_us);
		if (fds[0].revents & ~POLLOUT)
			check_display(wl_display_dispatch(display));
		if (fds[1].revents && !read_commands(tables))
			return;
	}
}
