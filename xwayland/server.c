#include "xwayland/server.h"

#include "compositor/session/hook.h"
#include "protocol/util/subprocess.h"
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
	/* Above the numbers of consoles, ssh and VNC. */
	FIRST_DISPLAY = 1000,
	LAST_DISPLAY = 59000,
	MAX_FAILURES = 3,
};

static bool is_claimed_by_file(int display)
{
	char lock[32], socket[32];
	snprintf(lock, sizeof(lock), "/tmp/.X%d-lock", display);
	snprintf(socket, sizeof(socket), "/tmp/.X11-unix/X%d", display);
	return access(lock, F_OK) == 0 || access(socket, F_OK) == 0;
}

/* X11 programs try the abstract socket first. It needs no shared folder, and leaves nothing. */
static bool claim_display(struct x11_server *server)
{
	for (int display = FIRST_DISPLAY; display <= LAST_DISPLAY; display++) {
		struct sockaddr_un address = { .sun_family = AF_UNIX };
		int length = snprintf(address.sun_path + 1, sizeof(address.sun_path) - 1,
				      "/tmp/.X11-unix/X%d", display);
		if (is_claimed_by_file(display))
			continue;
		if (bind(server->socket, (struct sockaddr *)&address,
			 offsetof(struct sockaddr_un, sun_path) + 1 + length) == 0) {
			server->wlr.display = display;
			return listen(server->socket, SOMAXCONN) == 0;
		}
		if (errno != EADDRINUSE)
			break;
	}
	return false;
}

static void close_fd(int *fd)
{
	if (*fd >= 0)
		close(*fd);
	*fd = -1;
}

static void stop(struct x11_server *server)
{
	struct wlr_xwayland_server *wlr = &server->wlr;
	source_clear(&server->source);
	close_fd(&server->ready_fd);
	if (wlr->client)
		unhook(&server->client_destroy);
	/* Once ready, the window manager has that descriptor. */
	if (!wlr->ready)
		close_fd(&wlr->wm_fd[0]);
	if (wlr->pid > 0 && kill(wlr->pid, SIGKILL) == 0)
		waitpid(wlr->pid, NULL, 0);
	wlr->wm_fd[0] = -1;
	wlr->client = NULL;
	wlr->pid = 0;
	wlr->ready = false;
}

static void await_program(struct x11_server *server);

static void handle_client_destroy(struct wl_listener *listener, void *data)
{
	struct x11_server *server = wl_container_of(listener, server, client_destroy);
	stop(server);
	await_program(server);
}

static int handle_ready(int fd, uint32_t mask, void *data)
{
	struct x11_server *server = data;
	/* Xwayland writes its number and a newline, maybe apart, and dies if we close between. */
	char text[16];
	ssize_t size = read(fd, text, sizeof(text));
	if (size > 0 && text[size - 1] != '\n')
		return 0;
	source_clear(&server->source);
	close_fd(&server->ready_fd);
	if (size <= 0)
		return 0; /* it died, as its Wayland connection is about to tell */
	server->failures = 0;
	server->wlr.ready = true;
	wl_signal_emit_mutable(&server->wlr.events.ready, NULL);
	return 0;
}

/* fds become descriptors 3 to 6, in the order that the command line names them. */
static pid_t spawn(const struct x11_server *server, const int fds[4], struct mws_error *error)
{
	char *const argv[] = {
		"env",       "WAYLAND_SOCKET=3", "Xwayland", (char *)server->wlr.display_name,
		"-rootless", "-listenfd",        "4",        "-wm",
		"5",         "-displayfd",       "6",        "-noreset",
		NULL
	};
	int log = mws_debug_enabled("log") ? STDERR_FILENO : -1;
	return process_spawn(&(struct process_spec){ .program = "env",
						     .argv = argv,
						     .fds = { -1, -1, log, fds[0] },
						     .more_fds = fds + 1,
						     .more_fd_count = 3 },
			     error);
}

static bool start(struct x11_server *server, struct mws_error *error)
{
	struct wlr_xwayland_server *wlr = &server->wlr;
	int wayland[2] = { -1, -1 }, ready[2] = { -1, -1 };
	if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, wayland) == 0 &&
	    socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, wlr->wm_fd) == 0 &&
	    pipe2(ready, O_CLOEXEC) == 0 &&
	    (server->source =
		     wl_event_loop_add_fd(wl_display_get_event_loop(wlr->wl_display), ready[0],
					  WL_EVENT_READABLE, handle_ready, server)))
		wlr->client = wl_client_create(wlr->wl_display, wayland[0]);
	if (wlr->client) {
		server->client_destroy.notify = handle_client_destroy;
		wl_client_add_destroy_listener(wlr->client, &server->client_destroy);
		wl_signal_emit_mutable(&wlr->events.start, NULL);
		wlr->pid = spawn(server,
				 (int[]){ wayland[1], server->socket, wlr->wm_fd[1], ready[1] },
				 error);
	} else {
		mws_fail(error, "cannot start Xwayland: %s", strerror(errno));
		close_fd(&wayland[0]);
	}
	close_fd(&wayland[1]);
	close_fd(&wlr->wm_fd[1]);
	server->ready_fd = ready[0];
	close_fd(&ready[1]);
	return wlr->pid > 0;
}

static int handle_program(int fd, uint32_t mask, void *data)
{
	struct x11_server *server = data;
	source_clear(&server->source);
	server->failures++; /* until it proves otherwise */
	struct mws_error error;
	if (!start(server, &error)) {
		mws_log(MWS_LOG_ERROR, "%s", error.text);
		stop(server);
		await_program(server);
	}
	return 0;
}

static void await_program(struct x11_server *server)
{
	if (server->failures < MAX_FAILURES) {
		server->source = wl_event_loop_add_fd(
			wl_display_get_event_loop(server->wlr.wl_display), server->socket,
			WL_EVENT_READABLE, handle_program, server);
		return;
	}
	/* Programs now fail at once. The name stays ours, or another user could take it. */
	mws_log(MWS_LOG_ERROR, "Xwayland keeps failing, or is not installed; going on without X11");
	shutdown(server->socket, SHUT_RDWR);
	for (int waiting; (waiting = accept4(server->socket, NULL, NULL, SOCK_CLOEXEC)) >= 0;)
		close(waiting);
}

bool x11_server_init(struct x11_server *server, struct wl_display *display, struct mws_error *error)
{
	*server = (struct x11_server){
		.wlr = { .wl_display = display, .wm_fd = { -1, -1 }, .options.enable_wm = true },
		.ready_fd = -1,
		.socket = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0),
	};
	if (server->socket < 0 || !claim_display(server)) {
		mws_fail(error, "cannot claim an X11 display: %s", strerror(errno));
		close_fd(&server->socket);
		return false;
	}
	snprintf(server->wlr.display_name, sizeof(server->wlr.display_name), ":%d",
		 server->wlr.display);
	wl_signal_init(&server->wlr.events.start);
	wl_signal_init(&server->wlr.events.ready);
	wl_signal_init(&server->wlr.events.destroy);
	await_program(server);
	return true;
}

void x11_server_finish(struct x11_server *server)
{
	stop(server);
	close_fd(&server->socket);
}
