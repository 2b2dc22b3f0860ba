/* The desktop's input method: it says what it is told of a text field, and types as ordered. */
#include "desktop-control-client-protocol.h"
#include "tests/e2e/tools/robot/robot.h"
#include <sys/mman.h>
#include <unistd.h>

enum {
	CANDIDATES_SIDE = 30,
	CANDIDATES_COLOUR = 0xff00ff,
};

static struct zwp_input_method_v2 *method;
static uint32_t done_count;

static void handle_activate(void *data, struct zwp_input_method_v2 *source)
{
	tool_say("activate");
}

static void handle_deactivate(void *data, struct zwp_input_method_v2 *source)
{
	tool_say("deactivate");
}

static void handle_surrounding(void *data, struct zwp_input_method_v2 *source, const char *text,
			       uint32_t cursor, uint32_t anchor)
{
	tool_say("surrounding %u %u %s", cursor, anchor, text);
}

static void handle_cause(void *data, struct zwp_input_method_v2 *source, uint32_t cause)
{
}

static void handle_content(void *data, struct zwp_input_method_v2 *source, uint32_t hint,
			   uint32_t purpose)
{
	tool_say("content %u %u", hint, purpose);
}

static void handle_done(void *data, struct zwp_input_method_v2 *source)
{
	done_count++;
	tool_say("done");
}

static void show_candidates(void)
{
	uint32_t pixels[CANDIDATES_SIDE * CANDIDATES_SIDE];
	for (size_t i = 0; i < MWS_LENGTH(pixels); i++)
		pixels[i] = CANDIDATES_COLOUR;
	int fd = memfd_create("candidates", MFD_CLOEXEC);
	if (write(fd, pixels, sizeof(pixels)) != sizeof(pixels))
		tool_die("cannot paint the candidates");
	struct wl_surface *surface =
		wl_compositor_create_surface(tool_bind(&wl_compositor_interface, 1));
	zwp_input_method_v2_get_input_popup_surface(method, surface);
	wl_surface_attach(surface,
			  tool_share(fd, CANDIDATES_SIDE, CANDIDATES_SIDE, WL_SHM_FORMAT_XRGB8888),
			  0, 0);
	wl_surface_commit(surface);
	close(fd);
}

static void run_start(void)
{
	static const struct zwp_input_method_v2_listener listener = {
		handle_activate, handle_deactivate, handle_surrounding,
		handle_cause,    handle_content,    handle_done,
	};
	method = zwp_input_method_manager_v2_get_input_method(
		tool_bind(&zwp_input_method_manager_v2_interface, 1),
		tool_bind(&wl_seat_interface, 1));
	zwp_input_method_v2_add_listener(method, &listener, NULL);
}

static void run_preedit(void)
{
	int begin = tool_int(), end = tool_int();
	zwp_input_method_v2_set_preedit_string(method, tool_rest(), begin, end);
	zwp_input_method_v2_commit(method, done_count);
}

static void run_insert(void)
{
	int before = tool_int(), after = tool_int();
	zwp_input_method_v2_delete_surrounding_text(method, before, after);
	zwp_input_method_v2_commit_string(method, tool_rest());
	zwp_input_method_v2_commit(method, done_count);
}

const struct tool_command input_method_commands[] = {
	{ "input-method", run_start },
	/* A magenta square, which the desktop puts at the caret. */
	{ "candidates", show_candidates },
	{ "preedit BEGIN END TEXT", run_preedit },
	{ "insert DELETE-BEFORE DELETE-AFTER TEXT", run_insert },
	{ 0 },
};
