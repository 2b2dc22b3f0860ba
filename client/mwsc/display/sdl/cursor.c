#include "client/mwsc/display/sdl/cursor.h"

#include "cursor-shape-v1-client.h"

#define SHAPE(name) WP_CURSOR_SHAPE_DEVICE_V1_SHAPE_##name
#define SAME(name) [SHAPE(name)] = SDL_SYSTEM_CURSOR_##name

/* The nearest that SDL has. The rest are the arrow, which is 0. */
static const SDL_SystemCursor shapes[] = {
	SAME(POINTER),
	SAME(PROGRESS),
	SAME(WAIT),
	SAME(CROSSHAIR),
	SAME(TEXT),
	SAME(MOVE),
	SAME(NOT_ALLOWED),
	SAME(E_RESIZE),
	SAME(N_RESIZE),
	SAME(NE_RESIZE),
	SAME(NW_RESIZE),
	SAME(S_RESIZE),
	SAME(SE_RESIZE),
	SAME(SW_RESIZE),
	SAME(W_RESIZE),
	SAME(EW_RESIZE),
	SAME(NS_RESIZE),
	SAME(NESW_RESIZE),
	SAME(NWSE_RESIZE),
	[SHAPE(CELL)] = SDL_SYSTEM_CURSOR_CROSSHAIR,
	[SHAPE(VERTICAL_TEXT)] = SDL_SYSTEM_CURSOR_TEXT,
	[SHAPE(NO_DROP)] = SDL_SYSTEM_CURSOR_NOT_ALLOWED,
	[SHAPE(GRAB)] = SDL_SYSTEM_CURSOR_POINTER,
	[SHAPE(GRABBING)] = SDL_SYSTEM_CURSOR_MOVE,
	[SHAPE(COL_RESIZE)] = SDL_SYSTEM_CURSOR_EW_RESIZE,
	[SHAPE(ROW_RESIZE)] = SDL_SYSTEM_CURSOR_NS_RESIZE,
	[SHAPE(ALL_SCROLL)] = SDL_SYSTEM_CURSOR_MOVE,
};

static SDL_Cursor *create_from_window(const struct window *window)
{
	const struct desktop *desktop = window->desktop;
	const struct mws_msg_draw_shape *shape = &window->canvas.shape;
	/* A larger cursor could cover the user's other programs. */
	if (MWS_MAX(shape->logical_width, shape->logical_height) > MWS_MAX_CURSOR_SIDE)
		return NULL;
	int width = desktop_to_pixels(desktop, shape->logical_width);
	int height = desktop_to_pixels(desktop, shape->logical_height);
	pixman_image_t *image = pixman_image_create_bits(PIXMAN_a8r8g8b8, width, height, NULL, 0);
	if (!image)
		return NULL;
	canvas_paint(&window->canvas, image, 0, 0, desktop->scale,
		     (pixman_box32_t){ 0, 0, width, height });
	uint32_t *pixels = pixman_image_get_data(image);
	display_unpremultiply(pixels, (size_t)width * height);
	SDL_Surface *surface = SDL_CreateSurfaceFrom(width, height, SDL_PIXELFORMAT_ARGB8888,
						     pixels, pixman_image_get_stride(image));
	int x = desktop_to_pixels(desktop, shape->geometry_x);
	int y = desktop_to_pixels(desktop, shape->geometry_y);
	SDL_Cursor *cursor = SDL_CreateColorCursor(surface, MWS_CLAMP(x, 0, width - 1),
						   MWS_CLAMP(y, 0, height - 1));
	SDL_DestroySurface(surface);
	pixman_image_unref(image);
	return cursor;
}

void cursor_set(struct cursor *cursor, const struct window *window, uint8_t shape)
{
	cursor->window = window;
	/* Until a cursor window has pixels, the last look stays. */
	if (window && !window->canvas.image)
		return;
	if (!window && !shape) {
		SDL_HideCursor();
		return;
	}
	SDL_Cursor *last = cursor->sdl;
	cursor->sdl = window
		? create_from_window(window)
		: SDL_CreateSystemCursor(shape < MWS_LENGTH(shapes) ? shapes[shape]
								    : SDL_SYSTEM_CURSOR_DEFAULT);
	SDL_SetCursor(cursor->sdl ? cursor->sdl : SDL_GetDefaultCursor());
	SDL_DestroyCursor(last);
	SDL_ShowCursor();
}
