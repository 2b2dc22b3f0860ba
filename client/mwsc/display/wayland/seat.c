#include "client/mwsc/display/wayland/seat.h"

#include <string.h>

static void handle_capabilities(void *data, struct wl_seat *wl_seat, uint32_t capabilities)
{
	struct seat *seat = data;
	if (!(capabilities & WL_SEAT_CAPABILITY_KEYBOARD))
		keyboard_finish(&seat->keyboard);
	else if (!seat->keyboard.wl_keyboard)
		keyboard_init(&seat->keyboard, &seat->input, wl_seat_get_keyboard(wl_seat));

	if (!(capabilities & WL_SEAT_CAPABILITY_POINTER))
		pointer_finish(&seat->pointer);
	else if (!seat->pointer.wl_pointer)
		pointer_init(&seat->pointer, &seat->input, &seat->cursor,
			     wl_seat_get_pointer(wl_seat));
}

static void handle_name(void *data, struct wl_seat *wl_seat, const char *name)
{
}

static const struct wl_seat_listener seat_listener = {
	.capabilities = handle_capabilities,
	.name = handle_name,
};

static void handle_global(void *data, struct wl_registry *registry, uint32_t name,
			  const char *interface, uint32_t version)
{
	struct seat *seat = data;
	if (seat->wl_seat || strcmp(interface, wl_seat_interface.name) != 0 ||
	    version < WL_POINTER_FRAME_SINCE_VERSION)
		return;
	seat->name = name;
	seat->wl_seat = wl_registry_bind(registry, name, &wl_seat_interface, MWS_MIN(version, 9));
	wl_seat_add_listener(seat->wl_seat, &seat_listener, seat);
}

static void handle_global_remove(void *data, struct wl_registry *registry, uint32_t name)
{
	struct seat *seat = data;
	if (!seat->wl_seat || name != seat->name)
		return;
	handle_capabilities(seat, seat->wl_seat, 0);
	wl_seat_release(seat->wl_seat);
	seat->wl_seat = NULL;
}

static const struct wl_registry_listener registry_listener = {
	.global = handle_global,
	.global_remove = handle_global_remove,
};

bool seat_find_press(const struct seat *seat, uint32_t serial, uint32_t *wl_serial)
{
	return seat->wl_seat && input_find_press(&seat->input, serial, wl_serial);
}

void seat_init(struct seat *seat, struct display *display, const struct globals *globals)
{
	*seat = (struct seat){ .input.display = display,
			       .registry = wl_display_get_registry(globals->display) };
	cursor_init(&seat->cursor, globals);
	wl_registry_add_listener(seat->registry, &registry_listener, seat);
}

void seat_finish(struct seat *seat)
{
	handle_global_remove(seat, seat->registry, seat->name);
	cursor_finish(&seat->cursor);
	wl_registry_destroy(seat->registry);
}
