/*
 * mws-native: calls libmws as its standard input says, one function a line, and prints each event.
 * It answers each line with "ok 0", after "failed WHY" if the call did. Windows are numbered from
 * 0.
 */
#include "protocol/util/macros.h"
#include <err.h>
#include <mws.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static struct mws_connection *connection;
static struct mws_window *windows[32];
static struct mws_list *list;

static long numbers[8];
static const char *rest; /* what follows them */

static void print_event(const struct mws_event *event)
{
	size_t n = 0;
	while (n < MWS_LENGTH(windows) && windows[n] != event->window)
		n++;
	static const char *const names[] = { "configure", "frame",  "close",   "focus",
					     "key",       "button", "motion",  "leave",
					     "scroll",    "sync",   "revoked", "error" };
	printf("%s %zu", names[event->type], n);
	if (event->type == MWS_EVENT_CONFIGURE)
		printf(" %dx%d %g %u", event->configure.width, event->configure.height,
		       event->configure.scale, event->configure.states);
	else if (event->type == MWS_EVENT_FOCUS)
		printf(" %d", event->focus.focused);
	else if (event->type == MWS_EVENT_KEY)
		printf(" %u %d %x %u '%s'", event->key.code, event->key.pressed, event->key.keysym,
		       event->key.modifiers, event->key.text);
	else if (event->type == MWS_EVENT_BUTTON || event->type == MWS_EVENT_MOTION)
		printf(" %g,%g %u %d", event->pointer.x, event->pointer.y, event->pointer.button,
		       event->pointer.pressed);
	else if (event->type == MWS_EVENT_SCROLL)
		printf(" %g,%g", event->scroll.x, event->scroll.y);
	else if (event->type == MWS_EVENT_SYNC)
		printf(" %u", event->sync.serial);
	else if (event->type == MWS_EVENT_ERROR)
		printf(" %d %s", event->error.code, event->error.text);
	printf("\n");
}

/* Reads the file that is named `rest` and then suffix, into one of two spaces. */
static const void *load(int space, const char *suffix, size_t *size)
{
	static uint32_t spaces[2][1 << 18];
	char path[256];
	snprintf(path, sizeof(path), "%s%s", rest, suffix);
	FILE *file = fopen(path, "rb");
	if (!file)
		err(EXIT_FAILURE, "%s", path);
	*size = fread(spaces[space], 1, sizeof(spaces[space]), file);
	fclose(file);
	return spaces[space];
}

/* pipeline ID TOPOLOGY BLEND FLAGS ATTRIBUTE ATTRIBUTE STEM */
static void define_pipeline(const long *n)
{
	struct mws_pipeline pipeline = {
		.topology = n[1], .blend = n[2], .flags = n[3], .attributes = { n[4], n[5] }
	};
	pipeline.vertex_shader = load(0, ".vert.spv", &pipeline.vertex_shader_size);
	pipeline.fragment_shader = load(1, ".frag.spv", &pipeline.fragment_shader_size);
	mws_list_define_pipeline(list, n[0], &pipeline);
}

#define IS(name) (strcmp(command, name) == 0)

static void add_to_list(const char *command, const long *n)
{
	size_t size = 0;
	const void *data = *rest && !IS("pipeline") ? load(0, "", &size) : NULL;
	if (IS("buffer"))
		mws_list_define_buffer(list, n[0], n[1]);
	else if (IS("indices"))
		mws_list_define_indices(list, n[0], data, size / sizeof(uint32_t));
	else if (IS("texture"))
		mws_list_define_texture(list, n[0], n[1], n[2], n[3]);
	else if (IS("pipeline"))
		define_pipeline(n);
	else if (IS("write-buffer"))
		mws_list_write_buffer(list, n[0], n[1], data, size);
	else if (IS("write-texture"))
		mws_list_write_texture(list, n[0], n[1], n[2], n[3], n[4], data);
	else if (IS("begin"))
		mws_list_begin(list, n[0], n[1]);
	else if (IS("scissor"))
		mws_list_scissor(list, n[0], n[1], n[2], n[3]);
	else if (IS("clear"))
		mws_list_clear(list, n[0]);
	else if (IS("bind"))
		mws_list_bind(list, n[0], n[1], n[2], n[3]);
	else if (IS("push"))
		mws_list_push(list, data, size);
	else if (IS("draw"))
		mws_list_draw(list, n[0], n[1], n[2], n[3]);
	else if (IS("present"))
		mws_list_present(list);
	else
		errx(EXIT_FAILURE, "no command %s", command);
}

static bool obey(const char *command, const long *n)
{
	struct mws_window **window = &windows[(size_t)n[0] % MWS_LENGTH(windows)];
	if (IS("create"))
		return (*window = mws_window_create(connection, rest, n[1], n[2]));
	if (IS("map"))
		return mws_window_map(*window);
	if (IS("unmap"))
		return mws_window_unmap(*window);
	if (IS("title"))
		return mws_window_set_title(*window, rest);
	if (IS("limits"))
		return mws_window_set_size_limits(*window, n[1], n[2], n[3], n[4]);
	if (IS("request"))
		return mws_window_request(*window, n[1], n[2]);
	if (IS("submit"))
		return mws_window_submit(*window, list);
	if (IS("sync"))
		return mws_window_sync(*window, n[1]);
	if (IS("free"))
		return mws_window_destroy_object(*window, n[1]);
	if (IS("id")) {
		printf("id %u\n", mws_window_get_id(*window));
	} else if (IS("destroy")) {
		mws_window_destroy(*window);
		*window = NULL;
	} else {
		add_to_list(command, n);
	}
	return true;
}

/* Returns false at the end of input. */
static bool take_line(void)
{
	char line[512];
	if (!fgets(line, sizeof(line), stdin))
		return false;
	line[strcspn(line, "\n")] = '\0';
	char *at = line + strcspn(line, " ");
	if (*at)
		*at++ = '\0';
	for (size_t i = 0; i < MWS_LENGTH(numbers); i++)
		numbers[i] = strtol(at, &at, 0);
	rest = at + strspn(at, " ");
	if (!obey(line, numbers))
		printf("failed %s\n", mws_get_error());
	printf("ok 0\n");
	return true;
}

int main(void)
{
	if (!(connection = mws_connect()) || !(list = mws_list_create()))
		errx(EXIT_FAILURE, "%s", mws_get_error());
	setvbuf(stdin, NULL, _IONBF, 0); /* so that poll() knows of all that is unread */
	setlinebuf(stdout);
	printf("ready %d\n", getpid());
	struct pollfd fds[] = { { .fd = 0, .events = POLLIN },
				{ .fd = mws_get_fd(connection), .events = POLLIN } };
	do {
		struct mws_event event;
		for (int count; (count = mws_next_event(connection, &event, 0));) {
			if (count < 0)
				errx(EXIT_FAILURE, "%s", mws_get_error());
			print_event(&event);
		}
	} while (poll(fds, MWS_LENGTH(fds), -1) > 0 && (!fds[0].revents || take_line()));
	mws_list_destroy(list);
	mws_disconnect(connection);
	return EXIT_SUCCESS;
}
