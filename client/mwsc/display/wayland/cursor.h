/* The look of the pointer or a pen while it is over our windows. It moves locally, so it never
 * lags. */
#pragma once

#include "client/mwsc/display/wayland/surface.h"

struct cursor {
	const struct globals *globals;
	/* One of these at most. */
	struct wl_pointer *wl_pointer;
	struct zwp_tablet_tool_v2 *tool;
	bool entered;
	uint32_t enter_serial;

	/* A cursor window; or else a shape; or with neither, nothing. */
	const struct surface *surface;
	uint8_t shape;

	struct wp_cursor_shape_device_v1 *shape_device;
	/* For a compositor that cannot draw shapes itself. */
	struct wl_cursor_theme *theme;
	struct wl_surface *theme_surface;
	int64_t next_image_us; /* of an animated shape */
};

void cursor_init(struct cursor *cursor, const struct globals *globals);
void cursor_finish(struct cursor *cursor);

/* The device is borrowed, and may be null. */
void cursor_set_pointer(struct cursor *cursor, struct wl_pointer *wl_pointer);
void cursor_set_tool(struct cursor *cursor, struct zwp_tablet_tool_v2 *tool);
void cursor_enter(struct cursor *cursor, uint32_t serial);
void cursor_leave(struct cursor *cursor);

void cursor_set(struct cursor *cursor, const struct surface *surface, uint8_t shape);
/* A cursor window has been drawn, or is about to go. */
void cursor_note_drawn(struct cursor *cursor, const struct surface *surface);
void cursor_forget(struct cursor *cursor, const struct surface *surface);
/* Returns when to call it next. */
int64_t cursor_animate(struct cursor *cursor);
