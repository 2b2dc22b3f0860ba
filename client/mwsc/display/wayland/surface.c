#include "client/mwsc/display/wayland/surface.h"

#include "protocol/wire/shape.h"
#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

enum {
	/* Past this, one box around the damage is cheaper than its pieces. */
	MAX_DAMAGE_BOXES = 32,
};

static size_t byte_size(const struct mws_image *image)
{
	return image->stride * image->height * sizeof(uint32_t);
}

static void handle_release(void *data, struct wl_buffer *wl_buffer)
{
	struct surface_buffer *buffer = data;
	buffer->busy = false;
}

static const struct wl_buffer_listener buffer_listener = { .release = handle_release };

static bool buffer_init(struct surface_buffer *buffer, struct wl_shm *shm,
			const struct mws_msg_draw_shape *shape, struct mws_error *error)
{
	struct mws_image image = { MAP_FAILED, shape->width, shape->height, shape->width };
	size_t size = byte_size(&image);
	int fd = memfd_create("mwsc-window", MFD_CLOEXEC);
	if (fd >= 0 && ftruncate(fd, size) == 0)
		image.pixels =
			mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_POPULATE, fd, 0);
	if (image.pixels == MAP_FAILED) {
		mws_fail(error, "no memory for a window of %d by %d: %s", image.width, image.height,
			 strerror(errno));
		if (fd >= 0)
			close(fd);
		return false;
	}
	struct wl_shm_pool *pool = wl_shm_create_pool(shm, fd, size);
	*buffer = (struct surface_buffer){ .image = image, .opaque = shape->opaque };
	buffer->wl_buffer = wl_shm_pool_create_buffer(
		pool, 0, image.width, image.height, image.stride * sizeof(uint32_t),
		shape->opaque ? WL_SHM_FORMAT_XRGB8888 : WL_SHM_FORMAT_ARGB8888);
	wl_buffer_add_listener(buffer->wl_buffer, &buffer_listener, buffer);
	wl_shm_pool_destroy(pool);
	close(fd);
	pixman_region32_init_rect(&buffer->stale, 0, 0, image.width, image.height);
	return true;
}

/* The compositor keeps its own mapping, so even a busy buffer may go. */
static void buffer_finish(struct surface_buffer *buffer)
{
	if (!buffer->wl_buffer)
		return;
	wl_buffer_destroy(buffer->wl_buffer);
	munmap(buffer->image.pixels, byte_size(&buffer->image));
	pixman_region32_fini(&buffer->stale);
	*buffer = (struct surface_buffer){ 0 };
}

static bool buffer_suits(const struct surface_buffer *buffer,
			 const struct mws_msg_draw_shape *shape)
{
	return buffer->image.width == shape->width && buffer->image.height == shape->height &&
		buffer->opaque == shape->opaque;
}

static void accumulate(pixman_region32_t *region, const pixman_region32_t *damage)
{
	pixman_region32_union(region, region, damage);
	if (pixman_region32_n_rects(region) > MAX_DAMAGE_BOXES) {
		pixman_box32_t extents = *pixman_region32_extents(region);
		pixman_region32_reset(region, &extents);
	}
}

void surface_add_damage(struct surface *surface, const pixman_region32_t *damage)
{
	surface->dirty = true;
	accumulate(&surface->damage, damage);
	for (int i = 0; i < SURFACE_BUFFERS; i++)
		if (surface->buffers[i].wl_buffer)
			accumulate(&surface->buffers[i].stale, damage);
}

void surface_set_dimmed(struct surface *surface, bool dimmed)
{
	surface->dimmed = dimmed;
	pixman_region32_t all;
	pixman_region32_init_rect(&all, 0, 0, MWS_MAX_WINDOW_SIDE, MWS_MAX_WINDOW_SIDE);
	surface_add_damage(surface, &all);
	pixman_region32_fini(&all);
}

/* Halfway to a dark grey, which shows on black as well as on white. Alpha is premultiplied. */
static void dim(const struct mws_image *image, const pixman_region32_t *region)
{
	int count;
	const pixman_box32_t *box = pixman_region32_rectangles(region, &count);
	for (; count > 0; count--, box++) {
		for (int y = box->y1; y < box->y2; y++) {
			uint32_t *row = image->pixels + y * image->stride;
			for (int x = box->x1; x < box->x2; x++)
				row[x] = (row[x] & 0xff000000) + (row[x] >> 1 & 0x7f7f7f) +
					(row[x] >> 27) * 0x010101;
		}
	}
}

/* An idle buffer of the right shape, or else an empty slot; null if there is neither. */
static struct surface_buffer *pick_buffer(struct surface *surface,
					  const struct mws_msg_draw_shape *shape)
{
	struct surface_buffer *idle = NULL, *empty = NULL;
	for (int i = SURFACE_BUFFERS - 1; i >= 0; i--) {
		struct surface_buffer *buffer = &surface->buffers[i];
		if (!buffer_suits(buffer, shape))
			buffer_finish(buffer);
		if (!buffer->wl_buffer)
			empty = buffer;
		else if (!buffer->busy)
			idle = buffer;
	}
	return idle ? idle : empty;
}

static void set_size(struct surface *surface, const struct mws_msg_draw_shape *shape)
{
	const struct globals *globals = surface->globals;
	bool scaled =
		shape->logical_width != shape->width || shape->logical_height != shape->height;
	if (scaled && !surface->viewport && globals->viewporter)
		surface->viewport =
			wp_viewporter_get_viewport(globals->viewporter, surface->wl_surface);
	if (surface->viewport) {
		wp_viewport_set_destination(surface->viewport, shape->logical_width,
					    shape->logical_height);
	} else {
		int scale = MWS_MAX(1, shape->width / shape->logical_width);
		bool divides = shape->width % scale == 0 && shape->height % scale == 0;
		wl_surface_set_buffer_scale(surface->wl_surface, divides ? scale : 1);
	}
	pixman_region32_reset(&surface->damage,
			      &(pixman_box32_t){ 0, 0, shape->width, shape->height });
}

void surface_stretch(struct surface *surface, int width, int height)
{
	struct mws_msg_draw_shape shape = surface->shape;
	shape.logical_width = width;
	shape.logical_height = height;
	set_size(surface, &shape);
	surface->stretched = true;
}

static void set_region(struct surface *surface,
		       void (*set)(struct wl_surface *, struct wl_region *), struct mws_box box)
{
	struct wl_region *region = wl_compositor_create_region(surface->globals->compositor);
	if (box.x2 > box.x1 && box.y2 > box.y1)
		wl_region_add(region, box.x1, box.y1, box.x2 - box.x1, box.y2 - box.y1);
	set(surface->wl_surface, region);
	wl_region_destroy(region);
}

static void set_regions(struct surface *surface, const struct mws_msg_draw_shape *shape)
{
	set_region(surface, wl_surface_set_input_region,
		   (struct mws_box){ shape->input_left, shape->input_top,
				     shape->logical_width - shape->input_right,
				     shape->logical_height - shape->input_bottom });
	set_region(surface, wl_surface_set_opaque_region,
		   (struct mws_box){ shape->opaque_x, shape->opaque_y,
				     shape->opaque_x + shape->opaque_width,
				     shape->opaque_y + shape->opaque_height });
}

enum surface_result surface_draw(struct surface *surface, const struct mws_picture *picture,
				 struct mws_error *error)
{
	const struct mws_msg_draw_shape *shape = mws_picture_get_shape(picture);
	struct surface_buffer *buffer = pick_buffer(surface, shape);
	if (!buffer)
		return SURFACE_BUSY;
	if (!buffer->wl_buffer && !buffer_init(buffer, surface->globals->shm, shape, error))
		return SURFACE_FAILED;
	/* Damage may date from a size that came and went unseen. */
	pixman_region32_intersect_rect(&buffer->stale, &buffer->stale, 0, 0, shape->width,
				       shape->height);
	mws_picture_read(picture, &buffer->image, &buffer->stale);
	if (surface->dimmed)
		dim(&buffer->image, &buffer->stale);
	pixman_region32_clear(&buffer->stale);
	buffer->busy = true;

	const struct mws_msg_draw_shape *last = &surface->shape;
	bool resized = shape->width != last->width || shape->height != last->height ||
		shape->logical_width != last->logical_width ||
		shape->logical_height != last->logical_height;
	if (resized || surface->stretched)
		set_size(surface, shape);
	if (resized || !mws_shape_regions_equal(shape, last))
		set_regions(surface, shape);
	surface->stretched = false;
	wl_surface_attach(surface->wl_surface, buffer->wl_buffer, 0, 0);
	int count;
	const pixman_box32_t *box = pixman_region32_rectangles(&surface->damage, &count);
	for (; count > 0; count--, box++)
		wl_surface_damage_buffer(surface->wl_surface, box->x1, box->y1, box->x2 - box->x1,
					 box->y2 - box->y1);
	pixman_region32_clear(&surface->damage);
	surface->shape = *shape;
	surface->mapped = true;
	surface->dirty = false;
	return SURFACE_DRAWN;
}

void surface_init(struct surface *surface, const struct globals *globals, struct mws_window *window)
{
	*surface =
		(struct surface){ .window = window,
				  .wl_surface = wl_compositor_create_surface(globals->compositor),
				  .globals = globals };
	globals_tag(surface->wl_surface);
	wl_surface_set_user_data(surface->wl_surface, surface);
	pixman_region32_init(&surface->damage);
}

void surface_finish(struct surface *surface)
{
	if (surface->viewport)
		wp_viewport_destroy(surface->viewport);
	wl_surface_destroy(surface->wl_surface);
	for (int i = 0; i < SURFACE_BUFFERS; i++)
		buffer_finish(&surface->buffers[i]);
	pixman_region32_fini(&surface->damage);
}
