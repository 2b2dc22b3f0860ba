/*
 * mws-nest SHELL COMMAND: runs a whole desktop in one of the session's windows, and gives it what a
 * nested compositor lacks: a bus of its own, the terminal's keymap, and the session's clipboard.
 */
#include "compositor/desk/names.h"
#include "compositor/ipc/descendants.h"
#include "compositor/nest/bus.h"
#include "compositor/nest/command.h"
#include "compositor/nest/gnome/defaults.h"
#include "compositor/nest/gnome/gnome.h"
#include "compositor/nest/inner.h"
#include "compositor/nest/keymap.h"
#include "compositor/nest/outer.h"
#include "protocol/util/paths.h"
#include "protocol/util/subprocess.h"
#include <errno.h>
#include <signal.h>
#include <sys/wait.h>
#include <unistd.h>

/* The terminal's keymap travels beside its command, and may come a little later. */
#define KEYMAP_PATIENCE_US (500 * MWS_MS)

struct nest {
	enum desktop_kind kind;
	struct mws_path folder, xkb_folder;
	struct wl_event_loop *loop;
	sd_bus *bus;
	struct outer outer;
	struct inner inner;
	struct gnome *gnome;
	pid_t desktop; /* 0 until it starts */
	int status; /* -1 until it ends */
};

static void reload_keymap(const struct nest *nest)
{
	struct mws_error error;
	if (nest->kind == DESKTOP_GNOME)
		gnome_reload_keymap(nest->gnome);
	else if (nest->kind == DESKTOP_PLASMA)
		sd_bus_emit_signal(nest->bus, "/Layouts", "org.kde.keyboard", "reloadConfig", "");
	else
		process_spawn(
			&(struct process_spec){
				.program = "swaymsg",
				.argv = (char *[]){ "swaymsg", "input * xkb_rules evdev", NULL },
				.fds = { -1, -1, -1, -1 } },
			&error);
}

static void follow_keymap(struct nest *nest)
{
	struct outer *outer = &nest->outer;
	/* Only sway takes the active layout from its host. */
	bool swaps = nest->kind != DESKTOP_SWAY;
	if (!outer->keymap || !(outer->keymap_changed || (outer->layout_changed && swaps)))
		return;
	outer->keymap_changed = outer->layout_changed = false;
	struct mws_error error;
	if (!keymap_write(nest->xkb_folder.text, outer->keymap, swaps ? (int)outer->layout : -1,
			  &error))
		mws_log(MWS_LOG_ERROR, "%s", error.text);
	else if (nest->desktop)
		reload_keymap(nest);
}

static bool turn(struct nest *nest, int64_t deadline_us)
{
	struct pollfd fds[2] = { { .fd = wl_event_loop_get_fd(nest->loop), .events = POLLIN } };
	bool going = !nest->gnome || gnome_prepare(nest->gnome);
	inner_prepare(&nest->inner);
	connection_flush(&nest->outer.connection);
	int64_t bus_us = mws_dbus_prepare(nest->bus, &fds[1]);
	if (going)
		mws_poll_until(fds, 2, MWS_MIN(bus_us, deadline_us));
	wl_event_loop_dispatch(nest->loop, 0);
	follow_keymap(nest);
	if (!mws_dbus_dispatch(nest->bus, &fds[1]))
		nest->bus = NULL;
	return going && nest->status < 0 && !nest->outer.connection.lost;
}

static int handle_child(int number, void *data)
{
	struct nest *nest = data;
	int status;
	for (pid_t pid; (pid = waitpid(-1, &status, WNOHANG)) > 0;)
		if (pid == nest->desktop)
			nest->status =
				WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
	return 0;
}

static bool prepare_environment(struct nest *nest, struct mws_error *error)
{
	static const char *const names[] = { [DESKTOP_NONE] = "",
					     [DESKTOP_PLASMA] = "KDE",
					     [DESKTOP_GNOME] = "GNOME",
					     [DESKTOP_SWAY] = "sway" };
	const char *runtime_dir = getenv("XDG_RUNTIME_DIR");
	nest->folder = mws_path_format("%s/nestXXXXXX", runtime_dir ? runtime_dir : "");
	if (!runtime_dir || !mkdtemp(nest->folder.text))
		return mws_fail(error, "cannot make a folder in XDG_RUNTIME_DIR");
	/* xkbcommon forgets a folder that is not there when it starts. */
	nest->xkb_folder = mws_path_format("%s/xkb/", nest->folder.text);
	desk_restore_variables();
	unsetenv("DISPLAY");
	unsetenv("XDG_DESKTOP_PORTAL_DIR");
	unsetenv("XKB_DEFAULT_RULES");
	setenv("XKB_CONFIG_EXTRA_PATH", nest->xkb_folder.text, 1);
	setenv("XDG_CURRENT_DESKTOP", names[nest->kind], 1);
	if (nest->kind == DESKTOP_SWAY)
		setenv("SWAYSOCK", mws_path_format("%s/sway", nest->folder.text).text, 1);
	return mws_path_make_parents(nest->xkb_folder.text, error) &&
		(nest->kind != DESKTOP_GNOME || defaults_prepare(nest->folder.text, error));
}

static bool start(struct nest *nest, char *shell, char *line, struct mws_error *error)
{
	mws_fail(error, "out of memory or descriptors");
	nest->loop = wl_event_loop_create();
	nest->outer.control.board.twin = &nest->inner.control.board;
	nest->inner.control.board.twin = &nest->outer.control.board;
	if (!nest->loop || !line || !descendants_adopt(error) ||
	    !wl_event_loop_add_signal(nest->loop, SIGCHLD, handle_child, nest) ||
	    !prepare_environment(nest, error) || !outer_init(&nest->outer, nest->loop, error) ||
	    !(nest->bus = bus_start(error)) || !inner_init(&nest->inner, nest->loop, nest->bus))
		return false;
	int64_t deadline_us = mws_now_us() + KEYMAP_PATIENCE_US;
	while (!nest->outer.keymap && mws_now_us() < deadline_us && turn(nest, deadline_us))
		continue;
	follow_keymap(nest);
	if (nest->kind == DESKTOP_GNOME &&
	    !(nest->gnome = gnome_create(nest->loop, nest->bus, nest->folder.text,
					 &nest->outer.control.board, error)))
		return false;
	nest->desktop = process_spawn(
		&(struct process_spec){ .program = shell,
					.argv = (char *[]){ shell, "-c", line, NULL },
					.fds = { STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO, -1 } },
		error);
	return nest->desktop > 0;
}

int main(int argc, char **argv)
{
	mws_log_init("mws-nest", MWS_LOG_INFO);
	signal(SIGPIPE, SIG_IGN);
	static struct nest nest = { .status = -1 };
	char *line = NULL;
	struct mws_error error = { "only mws-exec starts this program" };
	nest.kind = argc == 3 ? command_find_desktop(argv[2], &line) : DESKTOP_NONE;
	if (nest.kind && start(&nest, argv[1], line, &error)) {
		while (turn(&nest, MWS_NEVER))
			continue;
	} else {
		mws_log(MWS_LOG_ERROR, "%s", error.text);
		nest.status = EXIT_FAILURE;
	}
	free(line);
	/* Its services would keep a session alive that has nothing left to show. */
	descendants_end();
	return MWS_MAX(nest.status, EXIT_SUCCESS);
}
