/* The pictures of Mutter's virtual monitor, from PipeWire. The monitor takes the size asked for. */
#pragma once

#include "compositor/nest/gnome/input.h"

struct screen;

struct screen_listener {
	/* There is something to draw. */
	void (*damaged)(void *data);
	void (*cursor)(void *data, const struct cursor_image *image);
};

struct screen *screen_create(struct wl_event_loop *loop, uint32_t node_id,
			     const struct screen_listener *listener, void *data,
			     struct mws_error *error);
void screen_destroy(struct screen *screen);

/* In pixels. Nothing comes before the first call. Cheap to repeat. */
void screen_resize(struct screen *screen, int width, int height);
/* Paints the newest picture. cr counts pixels. */
void screen_draw(const struct screen *screen, cairo_t *cr);
