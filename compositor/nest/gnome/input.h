/* Passes the window's keyboard and pointer to Mutter, and shows Mutter's cursor. */
#pragma once

#include "compositor/nest/gnome/remote.h"
#include "toolkit/window.h"
#include <linux/input-event-codes.h>

/* Bytes of R, G, B and A, premultiplied. Its size is 0 for none. */
struct cursor_image {
	const uint8_t *pixels;
	int width, height, stride, hot_x, hot_y;
};

struct input {
	const struct window *window;
	const struct remote *remote;
	bool down[KEY_CNT]; /* keys and buttons */
	struct wl_pointer *pointer;
	uint32_t enter_serial;
	struct wl_surface *cursor;
	struct wp_viewport *cursor_viewport;
	struct wl_buffer *cursor_buffer;
	int hot_x, hot_y;
};

/* It lasts as long as the process. */
void input_init(struct input *input, const struct window *window, const struct remote *remote);
void input_set_cursor(struct input *input, const struct cursor_image *image);
