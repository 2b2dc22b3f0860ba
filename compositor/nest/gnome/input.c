#include "compositor/nest/gnome/input.h"

#include "viewporter-client.h"
#include <mws_protocol.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

/* One step of a wheel is 15 to a Wayland program, and 10 to Mutter. */
#define SCROLL_FACTOR (10.0 / 15)
#define FROM_WHEEL 2

static bool is_button(uint32_t code)
{
	return code >= BTN_MOUSE && code < BTN_JOYSTICK;
}

static void set_down(struct input *input, uint32_t code, bool down)
{
	if (code >= KEY_CNT || input->down[code] == down)
		return;
	input->down[code] = down;
	if (is_button(code))
		remote_tell(input->remote, "NotifyPointerButton", "ib", code, down);
	else
		remote_tell(input->remote, "NotifyKeyboardKeycode", "ub", code, down);
}

static void release_all(struct input *input, bool buttons)
{
	for (uint32_t code = 0; code < KEY_CNT; code++)
		if (is_button(code) == buttons)
			set_down(input, code, false);
}

static void handle_keymap(void *data, struct wl_keyboard *keyboard, uint32_t format, int32_t fd,
			  uint32_t size)
{
	close(fd);
}

static void handle_focus(void *data, struct wl_keyboard *keyboard, uint32_t serial,
			 struct wl_surface *surface, struct wl_array *keys)
{
}

static void handle_blur(void *data, struct wl_keyboard *keyboard, uint32_t serial,
			struct wl_surface *surface)
{
	release_all(data, false);
}

static void handle_key(void *data, struct wl_keyboard *keyboard, uint32_t serial, uint32_t time_ms,
		       uint32_t code, uint32_t state)
{
	set_down(data, code, state == WL_KEYBOARD_KEY_STATE_PRESSED);
}

/* Mutter works these out from the keys. */
static void handle_modifiers(void *data, struct wl_keyboard *keyboard, uint32_t serial,
			     uint32_t depressed, uint32_t latched, uint32_t locked, uint32_t layout)
{
}

static void handle_repeat(void *data, struct wl_keyboard *keyboard, int32_t rate, int32_t delay_ms)
{
}

static void handle_motion(void *data, struct wl_pointer *pointer, uint32_t time_ms, wl_fixed_t x,
			  wl_fixed_t y)
{
	const struct input *input = data;
	double scale = (double)input->window->scale / MWS_SCALE_ONE / input->remote->unit;
	remote_tell(input->remote, "NotifyPointerMotionAbsolute", "sdd", input->remote->stream,
		    wl_fixed_to_double(x) * scale, wl_fixed_to_double(y) * scale);
}

static void show_cursor(const struct input *input)
{
	wl_pointer_set_cursor(input->pointer, input->enter_serial,
			      input->cursor_buffer ? input->cursor : NULL, input->hot_x,
			      input->hot_y);
}

static void handle_enter(void *data, struct wl_pointer *pointer, uint32_t serial,
			 struct wl_surface *surface, wl_fixed_t x, wl_fixed_t y)
{
	struct input *input = data;
	input->enter_serial = serial;
	show_cursor(input);
	handle_motion(data, pointer, 0, x, y);
}

static void handle_leave(void *data, struct wl_pointer *pointer, uint32_t serial,
			 struct wl_surface *surface)
{
	release_all(data, true);
}

static void handle_button(void *data, struct wl_pointer *pointer, uint32_t serial, uint32_t time_ms,
			  uint32_t button, uint32_t state)
{
	set_down(data, button, state == WL_POINTER_BUTTON_STATE_PRESSED);
}

static void handle_axis(void *data, struct wl_pointer *pointer, uint32_t time_ms, uint32_t axis,
			wl_fixed_t value)
{
	const struct input *input = data;
	double distance = wl_fixed_to_double(value) * SCROLL_FACTOR;
	bool vertical = axis == WL_POINTER_AXIS_VERTICAL_SCROLL;
	remote_tell(input->remote, "NotifyPointerAxis", "ddu", vertical ? 0.0 : distance,
		    vertical ? distance : 0.0, FROM_WHEEL);
}

static struct wl_buffer *make_buffer(struct wl_shm *shm, const struct cursor_image *image)
{
	int size = image->width * image->height * 4;
	uint8_t *pixels = malloc(size);
	int fd = memfd_create("cursor", MFD_CLOEXEC);
	for (int i = 0; pixels && i < size; i++) {
		int pixel = i / 4, channel = i % 4 == 3 ? 3 : 2 - i % 4;
		pixels[i] = image->pixels[pixel / image->width * image->stride +
					  pixel % image->width * 4 + channel];
	}
	struct wl_buffer *buffer = NULL;
	if (pixels && fd >= 0 && write(fd, pixels, size) == size) {
		struct wl_shm_pool *pool = wl_shm_create_pool(shm, fd, size);
		buffer = wl_shm_pool_create_buffer(pool, 0, image->width, image->height,
						   image->width * 4, WL_SHM_FORMAT_ARGB8888);
		wl_shm_pool_destroy(pool);
	}
	if (fd >= 0)
		close(fd);
	free(pixels);
	return buffer;
}

void input_set_cursor(struct input *input, const struct cursor_image *image)
{
	int scale = input->window->scale;
	if (input->cursor_buffer)
		wl_buffer_destroy(input->cursor_buffer);
	input->cursor_buffer =
		image->width && image->height ? make_buffer(input->window->shm, image) : NULL;
	input->hot_x = image->hot_x * MWS_SCALE_ONE / scale;
	input->hot_y = image->hot_y * MWS_SCALE_ONE / scale;
	show_cursor(input);
	if (!input->cursor_buffer)
		return;
	wp_viewport_set_destination(input->cursor_viewport,
				    MWS_MAX(image->width * MWS_SCALE_ONE / scale, 1),
				    MWS_MAX(image->height * MWS_SCALE_ONE / scale, 1));
	wl_surface_attach(input->cursor, input->cursor_buffer, 0, 0);
	wl_surface_damage_buffer(input->cursor, 0, 0, image->width, image->height);
	wl_surface_commit(input->cursor);
}

void input_init(struct input *input, const struct window *window, const struct remote *remote)
{
	static const struct wl_keyboard_listener keyboard_listener = {
		handle_keymap, handle_focus,     handle_blur,
		handle_key,    handle_modifiers, handle_repeat
	};
	static const struct wl_pointer_listener pointer_listener = { .enter = handle_enter,
								     .leave = handle_leave,
								     .motion = handle_motion,
								     .button = handle_button,
								     .axis = handle_axis };
	*input = (struct input){ .window = window,
				 .remote = remote,
				 .pointer = wl_seat_get_pointer(window->seat),
				 .cursor = wl_compositor_create_surface(window->compositor) };
	input->cursor_viewport = wp_viewporter_get_viewport(window->viewporter, input->cursor);
	wl_pointer_add_listener(input->pointer, &pointer_listener, input);
	wl_keyboard_add_listener(wl_seat_get_keyboard(window->seat), &keyboard_listener, input);
}
