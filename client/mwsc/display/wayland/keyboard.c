#include "client/mwsc/display/wayland/keyboard.h"

#include <sys/mman.h>
#include <unistd.h>

static void handle_keymap(void *data, struct wl_keyboard *wl_keyboard, uint32_t format, int32_t fd,
			  uint32_t size)
{
	void *text = format == WL_KEYBOARD_KEYMAP_FORMAT_XKB_V1
		? mmap(NULL, size, PROT_READ, MAP_PRIVATE, fd, 0)
		: MAP_FAILED;
	close(fd);
	if (text == MAP_FAILED)
		return;
	keyboard_set_keymap(data, text, size);
	munmap(text, size);
}

static void handle_repeat_info(void *data, struct wl_keyboard *wl_keyboard, int32_t rate,
			       int32_t delay_ms)
{
	keyboard_set_repeat(data, rate, delay_ms);
}

static void handle_enter(void *data, struct wl_keyboard *wl_keyboard, uint32_t serial,
			 struct wl_surface *surface, struct wl_array *keys)
{
	keyboard_enter(data, input_window_id(surface), serial);
}

static void handle_leave(void *data, struct wl_keyboard *wl_keyboard, uint32_t serial,
			 struct wl_surface *surface)
{
	keyboard_leave(data);
}

static void handle_key(void *data, struct wl_keyboard *wl_keyboard, uint32_t serial,
		       uint32_t time_ms, uint32_t code, uint32_t state)
{
	keyboard_key(data, code, state == WL_KEYBOARD_KEY_STATE_PRESSED, time_ms, serial);
}

static void handle_modifiers(void *data, struct wl_keyboard *wl_keyboard, uint32_t serial,
			     uint32_t depressed, uint32_t latched, uint32_t locked, uint32_t layout)
{
	keyboard_set_modifiers(data,
			       (struct mws_msg_modifiers){ 0, depressed, latched, locked, layout });
}

static const struct wl_keyboard_listener keyboard_listener = {
	.keymap = handle_keymap,
	.enter = handle_enter,
	.leave = handle_leave,
	.key = handle_key,
	.modifiers = handle_modifiers,
	.repeat_info = handle_repeat_info,
};

void keyboard_listen(struct keyboard *keyboard, struct wl_keyboard *wl_keyboard)
{
	wl_keyboard_add_listener(wl_keyboard, &keyboard_listener, keyboard);
}
