#include "client/mwsc/display/wayland/cursor.h"

#include "protocol/util/clock.h"
#include <stdlib.h>
#include <wayland-cursor.h>

enum {
	DEFAULT_SHAPE = WP_CURSOR_SHAPE_DEVICE_V1_SHAPE_DEFAULT,
	DEFAULT_SIZE = 24,
};

/* The names that cursor themes give the shapes, from shape 1 on. */
static const char *const shape_names[] = {
	"default",    "context-menu", "help",        "pointer",       "progress",    "wait",
	"cell",       "crosshair",    "text",        "vertical-text", "alias",       "copy",
	"move",       "no-drop",      "not-allowed", "grab",          "grabbing",    "e-resize",
	"n-resize",   "ne-resize",    "nw-resize",   "s-resize",      "se-resize",   "sw-resize",
	"w-resize",   "ew-resize",    "ns-resize",   "nesw-resize",   "nwse-resize", "col-resize",
	"row-resize", "all-scroll",   "zoom-in",     "zoom-out",
};

static void show_surface(const struct cursor *cursor, struct wl_surface *surface, int x, int y)
{
	if (cursor->tool)
		zwp_tablet_tool_v2_set_cursor(cursor->tool, cursor->enter_serial, surface, x, y);
	else
		wl_pointer_set_cursor(cursor->wl_pointer, cursor->enter_serial, surface, x, y);
}

static void show_from_theme(struct cursor *cursor)
{
	if (!cursor->theme) {
		const char *text = getenv("XCURSOR_SIZE");
		long size = text ? strtol(text, NULL, 10) : 0;
		cursor->theme = wl_cursor_theme_load(
			getenv("XCURSOR_THEME"),
			size > 0 && size <= MWS_MAX_CURSOR_SIDE ? size : DEFAULT_SIZE,
			cursor->globals->shm);
		if (!cursor->theme)
			return;
		cursor->theme_surface = wl_compositor_create_surface(cursor->globals->compositor);
	}
	struct wl_cursor *found =
		wl_cursor_theme_get_cursor(cursor->theme, shape_names[cursor->shape - 1]);
	if (!found && !(found = wl_cursor_theme_get_cursor(cursor->theme, "left_ptr")))
		return;
	int64_t now_us = mws_now_us();
	uint32_t left_ms;
	struct wl_cursor_image *image =
		found->images[wl_cursor_frame_and_duration(found, now_us / MWS_MS, &left_ms)];
	if (left_ms)
		cursor->next_image_us = now_us + left_ms * MWS_MS;
	show_surface(cursor, cursor->theme_surface, image->hotspot_x, image->hotspot_y);
	wl_surface_attach(cursor->theme_surface, wl_cursor_image_get_buffer(image), 0, 0);
	wl_surface_damage_buffer(cursor->theme_surface, 0, 0, image->width, image->height);
	wl_surface_commit(cursor->theme_surface);
}

static void show(struct cursor *cursor)
{
	const struct surface *surface = cursor->surface;
	cursor->next_image_us = MWS_NEVER;
	/* Until a cursor window has pixels, the last look stays. */
	if (!cursor->entered || (surface && !surface->mapped))
		return;
	if (surface)
		show_surface(cursor, surface->wl_surface, surface->shape.geometry_x,
			     surface->shape.geometry_y);
	else if (!cursor->shape)
		show_surface(cursor, NULL, 0, 0);
	else if (cursor->shape_device)
		wp_cursor_shape_device_v1_set_shape(cursor->shape_device, cursor->enter_serial,
						    cursor->shape);
	else
		show_from_theme(cursor);
}

int64_t cursor_animate(struct cursor *cursor)
{
	if (cursor->next_image_us != MWS_NEVER && mws_now_us() >= cursor->next_image_us)
		show(cursor);
	return cursor->next_image_us;
}

void cursor_set(struct cursor *cursor, const struct surface *surface, uint8_t shape)
{
	cursor->surface = surface;
	cursor->shape = shape <= MWS_LENGTH(shape_names) ? shape : DEFAULT_SHAPE;
	show(cursor);
}

void cursor_note_drawn(struct cursor *cursor, const struct surface *surface)
{
	if (cursor->surface == surface)
		show(cursor);
}

void cursor_forget(struct cursor *cursor, const struct surface *surface)
{
	if (cursor->surface == surface)
		cursor_set(cursor, NULL, DEFAULT_SHAPE);
}

void cursor_enter(struct cursor *cursor, uint32_t serial)
{
	cursor->entered = true;
	cursor->enter_serial = serial;
	show(cursor);
}

void cursor_leave(struct cursor *cursor)
{
	cursor->entered = false;
}

static void drop_device(struct cursor *cursor)
{
	if (cursor->shape_device)
		wp_cursor_shape_device_v1_destroy(cursor->shape_device);
	cursor->shape_device = NULL;
	cursor->entered = false;
}

void cursor_set_pointer(struct cursor *cursor, struct wl_pointer *wl_pointer)
{
	struct wp_cursor_shape_manager_v1 *shapes = cursor->globals->cursor_shapes;
	drop_device(cursor);
	cursor->wl_pointer = wl_pointer;
	if (wl_pointer && shapes)
		cursor->shape_device = wp_cursor_shape_manager_v1_get_pointer(shapes, wl_pointer);
}

void cursor_set_tool(struct cursor *cursor, struct zwp_tablet_tool_v2 *tool)
{
	struct wp_cursor_shape_manager_v1 *shapes = cursor->globals->cursor_shapes;
	drop_device(cursor);
	cursor->tool = tool;
	if (tool && shapes)
		cursor->shape_device = wp_cursor_shape_manager_v1_get_tablet_tool_v2(shapes, tool);
}

void cursor_init(struct cursor *cursor, const struct globals *globals)
{
	*cursor = (struct cursor){ .globals = globals,
				   .shape = DEFAULT_SHAPE,
				   .next_image_us = MWS_NEVER };
}

void cursor_finish(struct cursor *cursor)
{
	if (!cursor->theme)
		return;
	wl_surface_destroy(cursor->theme_surface);
	wl_cursor_theme_destroy(cursor->theme);
}
