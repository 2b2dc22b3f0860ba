#include "client/mwsc/display/wayland/seat.h"

#include <string.h>

static void set_keyboard(struct seat *seat, bool present)
{
	if (present && !seat->wl_keyboard) {
		seat->wl_keyboard = wl_seat_get_keyboard(seat->wl_seat);
		keyboard_listen(&seat->keyboard, seat->wl_keyboard);
	} else if (!present && seat->wl_keyboard) {
		keyboard_finish(&seat->keyboard);
		wl_keyboard_release(seat->wl_keyboard);
		seat->wl_keyboard = NULL;
	}
}

static void tell_devices(struct seat *seat)
{
	uint32_t devices = (seat->touch.wl_touch ? MWS_DEVICE_TOUCH : 0) |
		(seat->tablet.plugged_in ? MWS_DEVICE_TABLET : 0);
	if (devices != seat->devices)
		input_tell(&seat->input,
			   (struct mws_msg){ .type = MWS_DEVICES, .devices.devices = devices });
	seat->devices = devices;
}

static void handle_capabilities(void *data, struct wl_seat *wl_seat, uint32_t capabilities)
{
	struct seat *seat = data;
	set_keyboard(seat, capabilities & WL_SEAT_CAPABILITY_KEYBOARD);

	if (!(capabilities & WL_SEAT_CAPABILITY_POINTER))
		mouse_finish(&seat->mouse);
	else if (!seat->mouse.wl_pointer)
		mouse_init(&seat->mouse, &seat->pointer, &seat->cursors[MWS_CURSOR_POINTER],
			   wl_seat_get_pointer(wl_seat));

	if (!(capabilities & WL_SEAT_CAPABILITY_TOUCH))
		touch_finish(&seat->touch);
	else if (!seat->touch.wl_touch)
		touch_init(&seat->touch, &seat->input, wl_seat_get_touch(wl_seat));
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
	text_input_init(&seat->text_input, &seat->input, seat->globals, seat->wl_seat);
	tablet_init(&seat->tablet, &seat->input, &seat->cursors[MWS_CURSOR_PEN], seat->wl_seat);
}

static void handle_global_remove(void *data, struct wl_registry *registry, uint32_t name)
{
	struct seat *seat = data;
	if (!seat->wl_seat || name != seat->name)
		return;
	handle_capabilities(seat, seat->wl_seat, 0);
	tablet_finish(&seat->tablet);
	text_input_finish(&seat->text_input);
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

void seat_announce(struct seat *seat)
{
	seat->devices = UINT32_MAX;
	tell_devices(seat);
	keyboard_announce(&seat->keyboard);
	text_input_announce(&seat->text_input);
	pointer_announce(&seat->pointer);
	lock_finish(&seat->mouse.lock);
	tablet_announce(&seat->tablet);
}

bool seat_handle(struct seat *seat, const struct mws_msg *msg, struct mws_fault *fault)
{
	if (msg->type == MWS_TEXT_FIELD)
		return text_input_set_field(&seat->text_input, &msg->text_field, fault);
	/* At once, since the next may end the lock that this gives a hint for. */
	seat->pointer.wish = msg->pointer_lock;
	lock_update(&seat->mouse.lock);
	return true;
}

int64_t seat_prepare(struct seat *seat)
{
	lock_update(&seat->mouse.lock);
	int64_t deadline_us = keyboard_get_deadline_us(&seat->keyboard);
	for (size_t i = 0; i < MWS_LENGTH(seat->cursors); i++) {
		int64_t image_us = cursor_animate(&seat->cursors[i]);
		deadline_us = MWS_MIN(deadline_us, image_us);
	}
	return deadline_us;
}

void seat_dispatch(struct seat *seat)
{
	tell_devices(seat);
	keyboard_flush_focus(&seat->keyboard);
	text_input_flush_focus(&seat->text_input);
	/* Not every compositor ends a frame for motion that moves no pointer. */
	mouse_flush(&seat->mouse);
	/* After the events: a release may have been waiting. */
	keyboard_confirm_held(&seat->keyboard);
}

void seat_note_drawn(struct seat *seat, const struct surface *surface)
{
	for (size_t i = 0; i < MWS_LENGTH(seat->cursors); i++)
		cursor_note_drawn(&seat->cursors[i], surface);
}

void seat_forget(struct seat *seat, const struct surface *surface)
{
	for (size_t i = 0; i < MWS_LENGTH(seat->cursors); i++)
		cursor_forget(&seat->cursors[i], surface);
}

void seat_init(struct seat *seat, struct display *display, const struct globals *globals)
{
	*seat = (struct seat){ .input.display = display,
			       .keyboard.input = &seat->input,
			       .pointer.input = &seat->input,
			       .globals = globals,
			       .registry = wl_display_get_registry(globals->display) };
	for (size_t i = 0; i < MWS_LENGTH(seat->cursors); i++)
		cursor_init(&seat->cursors[i], globals);
	wl_registry_add_listener(seat->registry, &registry_listener, seat);
}

void seat_finish(struct seat *seat)
{
	handle_global_remove(seat, seat->registry, seat->name);
	for (size_t i = 0; i < MWS_LENGTH(seat->cursors); i++)
		cursor_finish(&seat->cursors[i]);
	wl_registry_destroy(seat->registry);
}
