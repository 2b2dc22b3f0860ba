/*
 * mwsdm FOLDERS: the greeter. mwsd starts it, with a socket to a compositor of its own as standard
 * input. FOLDERS, between colons, hold the desktop files of what it offers.
 */
#include "compositor/greeter/offers.h"
#include "compositor/greeter/pointer.h"
#include "compositor/ipc/confine.h"
#include "compositor/ipc/helper.h"
#include "protocol/util/utf8.h"
#include "toolkit/backdrop.h"
#include "toolkit/keyboard.h"
#include "xdg-shell-client.h"
#include <locale.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
	/* A password that was left half typed is wiped after this many of the clock's minutes. */
	MAX_IDLE_TICKS = 3,
};

/* Only this file sees the whole. */
struct greeter {
	struct wl_event_loop *loop;
	struct peer *daemon;
	struct wl_event_source *clock;
	struct dialog dialog;
	struct view view;
	struct window window;
	struct keyboard keyboard;
	struct pointer pointer;
	char host[256];
	char *title;
	bool greeted; /* by mwsd */
	bool ticked; /* the clock has, since the last picture */
	int idle_ticks;
	bool hung_up;
};

static void send_request(void *data, const struct mws_msg *msg)
{
	struct greeter *greeter = data;
	peer_send(greeter->daemon, msg);
}

static bool handle_message(void *data, const struct mws_msg *msg, struct mws_fault *fault)
{
	struct greeter *greeter = data;
	greeter->greeted = greeter->window.stale = true;
	return dialog_handle(&greeter->dialog, msg) || mws_msg_unsupported(msg, fault);
}

static void handle_closed(void *data)
{
	struct greeter *greeter = data;
	greeter->hung_up = true;
}

static void handle_window_close(void *data)
{
	struct greeter *greeter = data;
	dialog_leave(&greeter->dialog);
}

static void handle_change(void *data)
{
	struct greeter *greeter = data;
	greeter->window.stale = true;
}

static void handle_press(void *data, struct press press)
{
	struct greeter *greeter = data;
	dialog_press(&greeter->dialog, press);
	greeter->idle_ticks = 0;
	greeter->window.stale = true;
}

static struct box handle_draw(void *data, cairo_t *cr, int width, int height, bool fresh)
{
	struct greeter *greeter = data;
	char *title = view_make_title(&greeter->dialog, greeter->host);
	if (g_strcmp0(title, greeter->title) != 0)
		xdg_toplevel_set_title(greeter->window.toplevel, title);
	g_free(greeter->title);
	greeter->title = title;

	g_autoptr(GDateTime) now = g_date_time_new_now_local();
	struct view_facts facts = {
		.host = greeter->host,
		.now = now,
		.layout = greeter->keyboard.layout,
		.caps_lock = greeter->keyboard.caps_lock,
		.focused = greeter->keyboard.focused,
		.needs_close_button = !greeter->window.has_frame && !greeter->window.fullscreen,
	};
	bool all = fresh || greeter->ticked;
	greeter->ticked = false;
	if (all)
		wl_event_source_timer_update(greeter->clock,
					     (60 - g_date_time_get_second(now)) * 1000);
	return view_draw(&greeter->view, cr, width, height, all, &greeter->dialog, &facts);
}

static int handle_clock(void *data)
{
	struct greeter *greeter = data;
	greeter->ticked = greeter->window.stale = true;
	if (++greeter->idle_ticks >= MAX_IDLE_TICKS && greeter->dialog.secret)
		dialog_press(&greeter->dialog, (struct press){ .kind = PRESS_CLEAR });
	return 0;
}

static int handle_compositor(int fd, uint32_t mask, void *data)
{
	struct greeter *greeter = data;
	greeter->hung_up |= wl_display_dispatch(greeter->window.display) < 0;
	return 0;
}

static const struct peer_listener daemon_listener = { handle_message, handle_closed };
static const struct window_listener window_listener = { handle_draw, handle_window_close,
							backdrop_paint };
static const struct keyboard_listener keyboard_listener = { handle_press, handle_change };

static bool run(struct greeter *greeter, struct mws_error *error)
{
	struct wl_event_loop *loop = greeter->loop = wl_event_loop_create();
	if (loop)
		greeter->daemon = peer_create(loop, PROCESS_PARENT_FD, HELPER_MAX_BACKLOG,
					      &daemon_listener, greeter);
	if (!greeter->daemon)
		return mws_fail(error, "mwsd is not there");
	/* The first picture must be of the right page. */
	while (!greeter->greeted && !greeter->hung_up)
		wl_event_loop_dispatch(loop, -1);
	if (!window_init(&greeter->window, wl_display_connect_to_fd(STDIN_FILENO), "mwsdm", 1024,
			 700, &window_listener, greeter, error))
		return greeter->hung_up;
	pointer_init(&greeter->pointer, &greeter->window, &greeter->view, &greeter->dialog);
	greeter->clock = wl_event_loop_add_timer(loop, handle_clock, greeter);
	if (!greeter->clock ||
	    !wl_event_loop_add_fd(loop, STDIN_FILENO, WL_EVENT_READABLE, handle_compositor,
				  greeter) ||
	    !keyboard_init(&greeter->keyboard, loop, &keyboard_listener, greeter))
		return mws_fail(error, "out of memory or descriptors");
	keyboard_listen(&greeter->keyboard, wl_seat_get_keyboard(greeter->window.seat));

	while (!greeter->hung_up) {
		if (!window_update(&greeter->window, error))
			return false;
		wl_display_flush(greeter->window.display);
		wl_event_loop_dispatch(loop, -1);
	}
	return true;
}

int main(int argc, char **argv)
{
	mws_log_init("mwsdm", MWS_LOG_INFO);
	struct mws_error error = { "this program is for mwsd to start; to see it, run: mwsc HOST" };
	if (argc != 2 || *argv[1] == '-' || !confine_greeter(&error)) {
		mws_log(MWS_LOG_ERROR, "%s", error.text);
		return EXIT_FAILURE;
	}
	setlocale(LC_COLLATE, "");
	static struct greeter greeter;
	const char *host = g_get_host_name();
	mws_utf8_sanitize(greeter.host, sizeof(greeter.host), host, strcspn(host, "."));
	g_auto(GStrv) folders = g_strsplit(argv[1], ":", -1);
	dialog_init(&greeter.dialog, offers_read((const char *const *)folders), send_request,
		    &greeter);
	bool good = run(&greeter, &error);
	if (!good)
		mws_log(MWS_LOG_ERROR, "%s", error.text);
	dialog_finish(&greeter.dialog);
	peer_destroy(greeter.daemon);
	return good ? EXIT_SUCCESS : EXIT_FAILURE;
}
