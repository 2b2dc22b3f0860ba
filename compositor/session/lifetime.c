#include "compositor/session/lifetime.h"

#include "compositor/session/hook.h"

enum {
	/* For a D-Bus service, to which the command handed over, to show its first window. */
	HANDOVER_MS = 5000,
	/* For a service to follow one window with another, as after a splash screen. */
	BETWEEN_WINDOWS_MS = 300,
};

static bool is_empty(const struct lifetime *lifetime)
{
	return lifetime->commands->used && wl_list_empty(&lifetime->commands->list) &&
		!windows_have_toplevel(lifetime->windows) && !lifetime->desk->icon_count &&
		!files_are_leaving(lifetime->files);
}

static void check(struct lifetime *lifetime)
{
	if (!is_empty(lifetime))
		return;
	if (wl_list_empty(wl_display_get_client_list(lifetime->display)))
		lifetime->over = true;
	else
		wl_event_source_timer_update(
			lifetime->timer, lifetime->had_window ? BETWEEN_WINDOWS_MS : HANDOVER_MS);
}

static int handle_timer(void *data)
{
	struct lifetime *lifetime = data;
	lifetime->over |= is_empty(lifetime);
	return 0;
}

static void handle_window_add(struct wl_listener *listener, void *data)
{
	struct lifetime *lifetime = wl_container_of(listener, lifetime, window_add);
	lifetime->had_window = true;
}

static void handle_window_remove(struct wl_listener *listener, void *data)
{
	struct lifetime *lifetime = wl_container_of(listener, lifetime, window_remove);
	check(lifetime);
}

static void handle_command_remove(struct wl_listener *listener, void *data)
{
	struct lifetime *lifetime = wl_container_of(listener, lifetime, command_remove);
	check(lifetime);
}

static void handle_desk_change(struct wl_listener *listener, void *data)
{
	struct lifetime *lifetime = wl_container_of(listener, lifetime, desk_change);
	check(lifetime);
}

static void handle_files_rest(struct wl_listener *listener, void *data)
{
	struct lifetime *lifetime = wl_container_of(listener, lifetime, files_rest);
	check(lifetime);
}

bool lifetime_init(struct lifetime *lifetime, struct wl_display *display, struct windows *windows,
		   struct commands *commands, struct desk *desk, struct files *files)
{
	*lifetime = (struct lifetime){ .display = display,
				       .windows = windows,
				       .commands = commands,
				       .desk = desk,
				       .files = files };
	lifetime->timer =
		wl_event_loop_add_timer(wl_display_get_event_loop(display), handle_timer, lifetime);
	if (!lifetime->timer)
		return false;
	hook(&windows->events.add, &lifetime->window_add, handle_window_add);
	hook(&windows->events.remove, &lifetime->window_remove, handle_window_remove);
	hook(&commands->events.remove, &lifetime->command_remove, handle_command_remove);
	hook(&desk->events.change, &lifetime->desk_change, handle_desk_change);
	hook(&files->events.rest, &lifetime->files_rest, handle_files_rest);
	return true;
}

void lifetime_finish(struct lifetime *lifetime)
{
	source_clear(&lifetime->timer);
	unhook(&lifetime->window_add);
	unhook(&lifetime->window_remove);
	unhook(&lifetime->command_remove);
	unhook(&lifetime->desk_change);
	unhook(&lifetime->files_rest);
}
