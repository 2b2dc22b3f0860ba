#include "compositor/session/summary.h"

#include "compositor/session/hook.h"

#define SEPARATOR ", "

static struct mws_bytes get_app_id(const struct window *window)
{
	return window->description.type == MWS_CONFIGURE_WINDOW
		? window->description.configure_window.app_id
		: (struct mws_bytes){ 0 };
}

static bool is_first_of_program(const struct windows *windows, const struct window *window)
{
	const struct window *first;
	wl_list_for_each(first, &windows->list, link)
		if (mws_bytes_equal(get_app_id(first), get_app_id(window)))
			break;
	return first == window;
}

static void handle_idle(void *data)
{
	struct summary *summary = data;
	summary->idle = NULL;
	uint8_t space[127];
	struct mws_writer programs = { .data = space, .capacity = sizeof(space) };
	uint16_t count = 0;
	const struct window *window;
	wl_list_for_each(window, &summary->windows->list, link) {
		count += window->kind == MWS_WINDOW_TOPLEVEL;
		struct mws_bytes name = get_app_id(window);
		struct mws_bytes separator = mws_text(programs.size ? SEPARATOR : "");
		if (!name.size || programs.size + separator.size + name.size > programs.capacity ||
		    !is_first_of_program(summary->windows, window))
			continue;
		mws_write_bytes(&programs, separator);
		mws_write_bytes(&programs, name);
	}
	peer_send(summary->monitor,
		  &(struct mws_msg){ .type = MWS_SUMMARY,
				     .summary = { count, mws_text(summary->commands->first_line),
						  mws_written(&programs) } });
}

static void schedule(struct summary *summary)
{
	if (!summary->idle)
		summary->idle =
			wl_event_loop_add_idle(summary->windows->loop, handle_idle, summary);
}

static void handle_window_add(struct wl_listener *listener, void *data)
{
	struct summary *summary = wl_container_of(listener, summary, window_add);
	schedule(summary);
}

static void handle_window_remove(struct wl_listener *listener, void *data)
{
	struct summary *summary = wl_container_of(listener, summary, window_remove);
	schedule(summary);
}

static void handle_command_add(struct wl_listener *listener, void *data)
{
	struct summary *summary = wl_container_of(listener, summary, command_add);
	schedule(summary);
}

void summary_init(struct summary *summary, struct windows *windows, struct commands *commands,
		  struct peer *monitor)
{
	*summary = (struct summary){ .windows = windows, .commands = commands, .monitor = monitor };
	hook(&windows->events.add, &summary->window_add, handle_window_add);
	hook(&windows->events.remove, &summary->window_remove, handle_window_remove);
	hook(&commands->events.add, &summary->command_add, handle_command_add);
}

void summary_finish(struct summary *summary)
{
	source_clear(&summary->idle);
	unhook(&summary->window_add);
	unhook(&summary->window_remove);
	unhook(&summary->command_add);
}
