#include "client/mwsc/display/sdl/canvas.h"

#include "protocol/util/macros.h"
#include <X11/extensions/shape.h>
#include <math.h>
#include <stdlib.h>

enum {
	/* Past these, one box around the pieces is cheaper. */
	MAX_DAMAGE_BOXES = 32,
	MAX_OUTLINE_BOXES = 4096,
};

void canvas_init(struct canvas *canvas)
{
	*canvas = (struct canvas){ 0 };
	pixman_region32_init(&canvas->unread);
	pixman_region32_init(&canvas->unshown);
	pixman_region32_init(&canvas->outline);
	pixman_region32_init(&canvas->rim);
}

void canvas_finish(struct canvas *canvas)
{
	if (canvas->image)
		pixman_image_unref(canvas->image);
	pixman_region32_fini(&canvas->unread);
	pixman_region32_fini(&canvas->unshown);
	pixman_region32_fini(&canvas->outline);
	pixman_region32_fini(&canvas->rim);
}

bool canvas_read(struct canvas *canvas, const struct mws_picture *picture)
{
	const struct mws_msg_draw_shape *shape = mws_picture_get_shape(picture);
	const struct mws_msg_draw_shape *last = &canvas->shape;
	if (!canvas->image || shape->width != last->width || shape->height != last->height) {
		if (canvas->image)
			pixman_image_unref(canvas->image);
		canvas->image = pixman_image_create_bits(PIXMAN_a8r8g8b8, shape->width,
							 shape->height, NULL, 0);
		if (!canvas->image)
			return false;
		pixman_region32_reset(&canvas->unread,
				      &(pixman_box32_t){ 0, 0, shape->width, shape->height });
		canvas->stale = true;
	}
	canvas->stale |= shape->geometry_x != last->geometry_x ||
		shape->geometry_y != last->geometry_y ||
		shape->logical_width != last->logical_width ||
		shape->logical_height != last->logical_height || shape->opaque != last->opaque;
	canvas->shape = *shape;
	pixman_region32_intersect_rect(&canvas->unread, &canvas->unread, 0, 0, shape->width,
				       shape->height);
	mws_picture_read(picture,
			 &(struct mws_image){ pixman_image_get_data(canvas->image), shape->width,
					      shape->height, shape->width },
			 &canvas->unread);
	pixman_region32_union(&canvas->unshown, &canvas->unshown, &canvas->unread);
	pixman_region32_clear(&canvas->unread);
	return true;
}

static int to_pixels(int length, int scale)
{
	return lround((double)length * scale / MWS_SCALE_ONE);
}

/* The picture's pixels in one of the screen's. A difference that is only rounding is none. */
static double get_zoom(int side, int logical_side, int scale)
{
	int shown = to_pixels(logical_side, scale);
	return abs(side - shown) <= 1 ? 1 : (double)side / shown;
}

void canvas_paint(const struct canvas *canvas, pixman_image_t *target, int x, int y, int scale,
		  pixman_box32_t box)
{
	const struct mws_msg_draw_shape *shape = &canvas->shape;
	double zoom_x = get_zoom(shape->width, shape->logical_width, scale);
	double zoom_y = get_zoom(shape->height, shape->logical_height, scale);
	struct pixman_transform zoom;
	pixman_transform_init_scale(&zoom, pixman_double_to_fixed(zoom_x),
				    pixman_double_to_fixed(zoom_y));
	pixman_image_set_transform(canvas->image, &zoom);
	pixman_image_set_filter(canvas->image, PIXMAN_FILTER_BILINEAR, NULL, 0);
	/* A window may be larger than its picture, as while it is resized. */
	pixman_image_set_repeat(canvas->image, PIXMAN_REPEAT_PAD);
	pixman_image_composite32(PIXMAN_OP_SRC, canvas->image, NULL, target,
				 to_pixels(x, scale) + box.x1, to_pixels(y, scale) + box.y1, 0, 0,
				 box.x1, box.y1, box.x2 - box.x1, box.y2 - box.y1);
}

/* With a pixel to spare each way, which filtering may reach. */
static pixman_box32_t to_window(const struct mws_msg_draw_shape *shape, pixman_box32_t box,
				int scale)
{
	double zoom_x = get_zoom(shape->width, shape->logical_width, scale);
	double zoom_y = get_zoom(shape->height, shape->logical_height, scale);
	int x = to_pixels(shape->geometry_x, scale), y = to_pixels(shape->geometry_y, scale);
	return (pixman_box32_t){
		floor((box.x1 - 1) / zoom_x) - x,
		floor((box.y1 - 1) / zoom_y) - y,
		/* The last row and column fill the rest of the window. */
		box.x2 == shape->width ? INT16_MAX : (int)ceil((box.x2 + 1) / zoom_x) - x,
		box.y2 == shape->height ? INT16_MAX : (int)ceil((box.y2 + 1) / zoom_y) - y,
	};
}

static pixman_image_t *wrap(const SDL_Surface *surface)
{
	static const struct {
		SDL_PixelFormat sdl;
		pixman_format_code_t pixman;
	} formats[] = {
		{ SDL_PIXELFORMAT_XRGB8888, PIXMAN_x8r8g8b8 },
		{ SDL_PIXELFORMAT_ARGB8888, PIXMAN_a8r8g8b8 },
		{ SDL_PIXELFORMAT_XBGR8888, PIXMAN_x8b8g8r8 },
		{ SDL_PIXELFORMAT_XRGB2101010, PIXMAN_x2r10g10b10 },
		{ SDL_PIXELFORMAT_ARGB2101010, PIXMAN_x2r10g10b10 },
		{ SDL_PIXELFORMAT_RGB565, PIXMAN_r5g6b5 },
	};
	for (size_t i = 0; i < MWS_LENGTH(formats); i++)
		if (formats[i].sdl == surface->format)
			return pixman_image_create_bits(formats[i].pixman, surface->w, surface->h,
							surface->pixels, surface->pitch);
	SDL_SetError("the screen's format is %s", SDL_GetPixelFormatName(surface->format));
	return NULL;
}

static void paint_rim(const struct canvas *canvas, pixman_image_t *target, pixman_box32_t box)
{
	static const pixman_color_t grey = { 0xa000, 0xa000, 0xa000, 0xffff };
	pixman_region32_t part;
	pixman_region32_init_with_extents(&part, &box);
	pixman_region32_intersect(&part, &part, &canvas->rim);
	int count;
	const pixman_box32_t *boxes = pixman_region32_rectangles(&part, &count);
	pixman_image_fill_boxes(PIXMAN_OP_SRC, target, &grey, count, boxes);
	pixman_region32_fini(&part);
}

bool canvas_show(struct canvas *canvas, SDL_Window *window, int scale, bool dimmed)
{
	/* Halfway to a dark grey. */
	static const pixman_color_t veil = { 0x1f00, 0x1f00, 0x1f00, 0x8000 };
	canvas->stale |= !SDL_WindowHasSurface(window);
	const SDL_Surface *surface = SDL_GetWindowSurface(window);
	pixman_image_t *target = surface ? wrap(surface) : NULL;
	if (!target)
		return false;
	const struct mws_msg_draw_shape *shape = &canvas->shape;
	int count;
	const pixman_box32_t *boxes = pixman_region32_rectangles(&canvas->unshown, &count);
	if (canvas->stale || count > MAX_DAMAGE_BOXES) {
		boxes = pixman_region32_extents(&canvas->unshown);
		count = 1;
	}
	SDL_Rect rects[MAX_DAMAGE_BOXES];
	int rect_count = 0;
	for (int i = 0; i < count; i++) {
		pixman_box32_t box = canvas->stale
			? (pixman_box32_t){ 0, 0, surface->w, surface->h }
			: to_window(shape, boxes[i], scale);
		box = (pixman_box32_t){ MWS_MAX(box.x1, 0), MWS_MAX(box.y1, 0),
					MWS_MIN(box.x2, surface->w), MWS_MIN(box.y2, surface->h) };
		if (box.x1 >= box.x2 || box.y1 >= box.y2)
			continue;
		canvas_paint(canvas, target, shape->geometry_x, shape->geometry_y, scale, box);
		paint_rim(canvas, target, box);
		if (dimmed)
			pixman_image_fill_boxes(PIXMAN_OP_OVER, target, &veil, 1, &box);
		rects[rect_count++] =
			(SDL_Rect){ box.x1, box.y1, box.x2 - box.x1, box.y2 - box.y1 };
	}
	pixman_image_unref(target);
	pixman_region32_clear(&canvas->unshown);
	canvas->stale = false;
	/* It fails if the window has just been resized, which brings us back here. */
	SDL_UpdateWindowSurfaceRects(window, rects, rect_count);
	return true;
}

static void set_outline(Display *x11, Window xid, const pixman_region32_t *outline)
{
	static XRectangle rects[MAX_OUTLINE_BOXES];
	int count, unused;
	const pixman_box32_t *box = pixman_region32_rectangles(outline, &count);
	if (!XShapeQueryExtension(x11, &unused, &unused))
		return;
	for (int i = 0; i < count; i++, box++)
		rects[i] = (XRectangle){ box->x1, box->y1, box->x2 - box->x1, box->y2 - box->y1 };
	if (count)
		XShapeCombineRectangles(x11, xid, ShapeBounding, 0, 0, rects, count, ShapeSet,
					YXBanded);
	else
		XShapeCombineMask(x11, xid, ShapeBounding, 0, 0, None, ShapeSet);
}

/* Toolkits draw a window's border as part of its shadow. */
static void find_rim(struct canvas *canvas, pixman_region32_t *outline)
{
	static const int steps[][2] = { { 1, 0 }, { -2, 0 }, { 1, 1 }, { 0, -2 } };
	pixman_region32_t inside, rim;
	pixman_region32_init(&inside);
	pixman_region32_init(&rim);
	if (canvas->shape.geometry_x > 0) {
		pixman_region32_copy(&inside, outline);
		pixman_region32_copy(&rim, outline);
		for (size_t i = 0; i < MWS_LENGTH(steps); i++) {
			pixman_region32_translate(&rim, steps[i][0], steps[i][1]);
			pixman_region32_intersect(&inside, &inside, &rim);
		}
		pixman_region32_subtract(&rim, outline, &inside);
	}
	canvas->stale |= !pixman_region32_equal(&rim, &canvas->rim);
	pixman_region32_fini(&inside);
	pixman_region32_fini(&canvas->rim);
	canvas->rim = rim;
}

void canvas_outline(struct canvas *canvas, Display *x11, Window xid, int width, int height,
		    int scale)
{
	const struct mws_msg_draw_shape *shape = &canvas->shape;
	pixman_box32_t all = { 0, 0, width, height };
	pixman_image_t *mask =
		shape->opaque ? NULL : pixman_image_create_bits(PIXMAN_a1, all.x2, all.y2, NULL, 0);
	pixman_region32_t outline;
	if (mask) {
		canvas_paint(canvas, mask, shape->geometry_x, shape->geometry_y, scale, all);
		pixman_region32_init_from_image(&outline, mask);
		pixman_image_unref(mask);
	} else {
		pixman_region32_init(&outline);
	}
	if (pixman_region32_n_rects(&outline) > MAX_OUTLINE_BOXES)
		pixman_region32_clear(&outline);
	find_rim(canvas, &outline);
	if (pixman_region32_contains_rectangle(&outline, &all) == PIXMAN_REGION_IN)
		pixman_region32_clear(&outline);
	if (!pixman_region32_equal(&outline, &canvas->outline))
		set_outline(x11, xid, &outline);
	pixman_region32_fini(&canvas->outline);
	canvas->outline = outline;
}
