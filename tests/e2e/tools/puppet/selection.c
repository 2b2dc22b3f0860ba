/* Pastes, whether or not it has the focus, as no well-behaved program would. */
#include "tests/e2e/tools/puppet/puppet.h"
#include <unistd.h>

static struct wl_data_offer *selection;
static int pasting = -1;

static void handle_offer(void *data, struct wl_data_device *device, struct wl_data_offer *offer)
{
}

static void handle_selection(void *data, struct wl_data_device *device, struct wl_data_offer *offer)
{
	if (!offer)
		return;
	selection = offer;
	tool_say("selection");
}

static void run_paste(void)
{
	int ends[2];
	if (!selection || pipe(ends) < 0)
		tool_die("there is nothing to paste");
	wl_data_offer_receive(selection, "text/plain", ends[1]);
	close(ends[1]);
	pasting = ends[0];
}

/* A command of its own, since the request goes out only when `paste` has ended. */
static void run_read(void)
{
	char text[256];
	ssize_t size = read(pasting, text, sizeof(text));
	close(pasting);
	tool_say("pasted [%.*s]", size > 0 ? (int)size : 0, text);
}

const struct tool_command selection_commands[] = {
	{ "paste", run_paste },
	{ "read", run_read },
	{ 0 },
};

void selection_init(void)
{
	static const struct wl_data_device_listener listener = { .data_offer = handle_offer,
								 .selection = handle_selection };
	struct wl_data_device *device = wl_data_device_manager_get_data_device(
		tool_bind(&wl_data_device_manager_interface, 1), input_seat());
	wl_data_device_add_listener(device, &listener, NULL);
}
