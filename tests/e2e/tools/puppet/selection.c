/* Drags and drops; and pastes, whether or not it has the focus, as no well-behaved program would.
 */
#include "tests/e2e/tools/puppet/puppet.h"
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

static struct wl_data_device_manager *manager;
static struct wl_data_device *device;
static struct wl_data_offer *selection, *hovering, *dropped;
static int pasting = -1;
static char wanted_type[64], dragged_text[256];
static uint32_t wanted_action, source_action;

static void receive(struct wl_data_offer *offer, const char *type)
{
	int ends[2];
	if (!offer || pipe(ends) < 0)
		tool_die("there is nothing to paste");
	wl_data_offer_receive(offer, type, ends[1]);
	close(ends[1]);
	pasting = ends[0];
}

static void handle_offer(void *data, struct wl_data_device *source, struct wl_data_offer *offer)
{
}

static void handle_selection(void *data, struct wl_data_device *source, struct wl_data_offer *offer)
{
	if (!offer)
		return;
	selection = offer;
	tool_say("selection");
}

static void handle_enter(void *data, struct wl_data_device *source, uint32_t serial,
			 struct wl_surface *surface, wl_fixed_t x, wl_fixed_t y,
			 struct wl_data_offer *offer)
{
	hovering = offer;
	wl_data_offer_accept(offer, serial, *wanted_type ? wanted_type : NULL);
	wl_data_offer_set_actions(offer, wanted_action, wanted_action);
	tool_say("drag-enter %d", ((struct surface *)wl_surface_get_user_data(surface))->id);
}

static void handle_motion(void *data, struct wl_data_device *source, uint32_t time_ms, wl_fixed_t x,
			  wl_fixed_t y)
{
	tool_say("drag-motion %g %g", wl_fixed_to_double(x), wl_fixed_to_double(y));
}

static void handle_leave(void *data, struct wl_data_device *source)
{
	if (hovering)
		wl_data_offer_destroy(hovering);
	hovering = NULL;
	tool_say("drag-leave");
}

static void handle_drop(void *data, struct wl_data_device *source)
{
	dropped = hovering;
	hovering = NULL;
	receive(dropped, wanted_type);
	tool_say("drop");
}

static void handle_target(void *data, struct wl_data_source *source, const char *type)
{
}

static void handle_action(void *data, struct wl_data_source *source, uint32_t action)
{
	source_action = action;
	tool_say("drag-action %u", action);
}

static void handle_send(void *data, struct wl_data_source *source, const char *type, int32_t fd)
{
	dprintf(fd, "%s", dragged_text);
	close(fd);
	tool_say("drag-sent");
}

static void handle_performed(void *data, struct wl_data_source *source)
{
	tool_say("drag-dropped");
}

static void handle_finished(void *data, struct wl_data_source *source)
{
	wl_data_source_destroy(source);
	tool_say("drag-finished %u", source_action);
}

static void handle_cancelled(void *data, struct wl_data_source *source)
{
	wl_data_source_destroy(source);
	tool_say("drag-cancelled");
}

static void run_drag(void)
{
	static const struct wl_data_source_listener listener = {
		handle_target,    handle_send,     handle_cancelled,
		handle_performed, handle_finished, handle_action,
	};
	struct surface *origin = surface_argument(), *icon = surface_argument();
	struct wl_data_source *source = wl_data_device_manager_create_data_source(manager);
	wl_data_source_add_listener(source, &listener, NULL);
	wl_data_source_set_actions(source,
				   WL_DATA_DEVICE_MANAGER_DND_ACTION_COPY |
					   WL_DATA_DEVICE_MANAGER_DND_ACTION_MOVE);
	wl_data_source_offer(source, tool_word());
	snprintf(dragged_text, sizeof(dragged_text), "%s", tool_rest());
	wl_data_device_start_drag(device, source, origin->wl, icon->wl, input_serial());
}

static void run_drag_nothing(void)
{
	wl_data_device_start_drag(device, NULL, surface_argument()->wl, NULL, input_serial());
}

static void run_accept(void)
{
	snprintf(wanted_type, sizeof(wanted_type), "%s", tool_word());
	wanted_action = tool_int();
}

static void run_finish(void)
{
	wl_data_offer_finish(dropped);
	wl_data_offer_destroy(dropped);
}

static void run_paste(void)
{
	receive(selection, "text/plain");
}

static void run_paste_into(void)
{
	int fd = open(tool_rest(), O_WRONLY | O_CLOEXEC);
	if (!selection || fd < 0)
		tool_die("cannot paste there");
	wl_data_offer_receive(selection, "text/plain", fd);
	close(fd);
}

/* A command of its own, since the request goes out only when `paste` has ended. */
static void run_read(void)
{
	char text[256];
	ssize_t size = read(pasting, text, sizeof(text));
	close(pasting);
	tool_say("pasted [%.*s]", size > 0 ? (int)size : 0, text);
}

static void run_paste_list(void)
{
	receive(selection, "text/uri-list");
}

static void run_peek(void)
{
	receive(hovering, wanted_type);
}

static void run_read_list(void)
{
	char list[1024] = "", uri[256];
	FILE *file = fdopen(pasting, "r");
	for (size_t size = 0; file && size < sizeof(list) && fscanf(file, "%255s", uri) == 1;)
		size += snprintf(list + size, sizeof(list) - size, " %s", uri);
	if (file)
		fclose(file);
	tool_say("listed%s", list);
}

const struct tool_command selection_commands[] = {
	{ "paste", run_paste },
	{ "paste-into FIFO", run_paste_into },
	/* What was pasted or dropped. */
	{ "read", run_read },
	{ "paste-list", run_paste_list },
	/* As paste, of the drag that is hovering. */
	{ "peek", run_peek },
	/* As read, to the end of a list of URIs. */
	{ "read-list", run_read_list },
	{ "drag ID ICON TYPE TEXT", run_drag },
	{ "drag-nothing ID", run_drag_nothing },
	{ "accept TYPE ACTION", run_accept },
	{ "finish", run_finish },
	{ 0 },
};

void selection_init(void)
{
	static const struct wl_data_device_listener listener = {
		handle_offer,  handle_enter, handle_leave,
		handle_motion, handle_drop,  handle_selection,
	};
	manager = tool_bind(&wl_data_device_manager_interface, 3);
	device = wl_data_device_manager_get_data_device(manager, input_seat());
	wl_data_device_add_listener(device, &listener, NULL);
}
