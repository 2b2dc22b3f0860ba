/* A display with no screen: saves the first window once it has settled. */
#include "client/mwsc/display/backend.h"

#include <png.h>
#include <stdlib.h>

/* A window has settled after this long without a change. An animated one is taken anyway. */
#define QUIET_US (500 * MWS_MS)
#define PATIENCE_US (5 * MWS_SECOND)

struct screenshot {
	struct display display;
	const char *path;
	const struct mws_window *window;
	/* A copy, since a window that closes at once still deserves its picture. */
	struct mws_image image;
	struct mws_msg_draw_shape shape;
	int64_t first_us, changed_us;
	bool exact;
};

/* The window's geometry in pixels: the picture without its shadow. */
static struct mws_image crop(const struct mws_image *image, const struct mws_msg_draw_shape *shape)
{
	int x = MWS_CLAMP(shape->geometry_x * image->width / shape->logical_width, 0,
			  image->width - 1);
	int y = MWS_CLAMP(shape->geometry_y * image->height / shape->logical_height, 0,
			  image->height - 1);
	return (struct mws_image){
		.pixels = image->pixels + y * image->stride + x,
		.width = MWS_CLAMP(shape->geometry_width * image->width / shape->logical_width, 1,
				   image->width - x),
		.height = MWS_CLAMP(shape->geometry_height * image->height / shape->logical_height,
				    1, image->height - y),
		.stride = image->stride,
	};
}

static void save(struct screenshot *shot)
{
	if (shot->display.done)
		return;
	display_unpremultiply(shot->image.pixels, shot->image.stride * shot->image.height);
	struct mws_image image = crop(&shot->image, &shot->shape);
	png_image png = {
		.version = PNG_IMAGE_VERSION,
		.width = image.width,
		.height = image.height,
		.format = __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? PNG_FORMAT_BGRA
								    : PNG_FORMAT_ARGB,
	};
	struct mws_error error;
	bool saved = png_image_write_to_file(&png, shot->path, false, image.pixels,
					     image.stride * sizeof(uint32_t), NULL) ||
		mws_fail(&error, "cannot write %s: %s", shot->path, png.message);
	display_finish(&shot->display, saved ? NULL : &error);
}

static bool fit_image(struct mws_image *image, const struct mws_msg_draw_shape *shape)
{
	if (image->width == shape->width && image->height == shape->height)
		return true;
	free(image->pixels);
	*image = (struct mws_image){ calloc((size_t)shape->width * shape->height, sizeof(uint32_t)),
				     shape->width, shape->height, shape->width };
	return image->pixels;
}

static void handle_updated(void *data, struct mws_window *window, const pixman_region32_t *damage)
{
	struct screenshot *shot = data;
	const struct mws_picture *picture = display_find_picture(&shot->display, window);
	if (shot->display.done || !picture || window->kind != MWS_WINDOW_TOPLEVEL ||
	    (shot->window && window != shot->window))
		return;
	shot->shape = *mws_picture_get_shape(picture);
	if (!fit_image(&shot->image, &shot->shape)) {
		display_finish(&shot->display,
			       &(struct mws_error){ "no memory for the screenshot" });
		return;
	}
	mws_picture_read(picture, &shot->image, damage);
	shot->exact = mws_picture_is_exact(picture);
	if (!shot->window)
		shot->first_us = mws_now_us();
	if (!shot->window || pixman_region32_not_empty(damage))
		shot->changed_us = mws_now_us();
	shot->window = window;
}

static void handle_destroyed(void *data, struct mws_window *window)
{
	struct screenshot *shot = data;
	if (window != shot->window)
		return;
	if (shot->display.attached)
		save(shot);
	shot->window = NULL;
}

static void handle_described(void *data, struct mws_window *window)
{
}

static void handle_request(void *data, struct mws_window *window,
			   const struct mws_msg_window_request *request)
{
}

static void handle_cursor(void *data, struct mws_window *window, const struct mws_msg_cursor *look)
{
}

static void attach(struct display *display)
{
	/* Claiming to draw frames keeps programs from drawing their own into the picture. */
	display_send(display,
		     &(struct mws_msg){ .type = MWS_OUTPUT,
					.output = { .width = 1920,
						    .height = 1080,
						    .scale = MWS_SCALE_ONE,
						    .refresh_mhz = 60000,
						    .decorates = true } });
}

static int64_t prepare(struct display *display, struct pollfd *fds)
{
	const struct screenshot *shot = (struct screenshot *)display;
	if (!shot->window)
		return MWS_NEVER;
	return MWS_MIN(shot->exact ? shot->changed_us + QUIET_US : MWS_NEVER,
		       shot->first_us + PATIENCE_US);
}

static void dispatch(struct display *display, const struct pollfd *fds)
{
	if (mws_now_us() >= prepare(display, NULL))
		save((struct screenshot *)display);
}

static void destroy(struct display *display)
{
	struct screenshot *shot = (struct screenshot *)display;
	free(shot->image.pixels);
	free(shot);
}

static const struct display_impl screenshot_impl = {
	.windows = {
		.send = display_send,
		.described = handle_described,
		.updated = handle_updated,
		.request = handle_request,
		.cursor = handle_cursor,
		.destroyed = handle_destroyed,
	},
	.attach = attach,
	.prepare = prepare,
	.dispatch = dispatch,
	.destroy = destroy,
};

struct display *display_create_screenshot(const char *path, const struct display_listener *listener,
					  void *data, struct mws_error *error)
{
	struct screenshot *shot = calloc(1, sizeof(*shot));
	if (!shot) {
		mws_fail(error, "out of memory");
		return NULL;
	}
	shot->path = path;
	if (display_init(&shot->display, &screenshot_impl, listener, data, error))
		return &shot->display;
	free(shot);
	return NULL;
}
