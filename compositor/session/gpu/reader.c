#include "compositor/session/gpu/reader.h"

#include <drm_fourcc.h>
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <wlr/render/allocator.h>
#include <wlr/render/drm_format_set.h>
#include <wlr/render/gles2.h>
#include <wlr/render/vulkan.h>
#include <wlr/types/wlr_buffer.h>

/* Each read waits for the GPU, so past this, one box around the damage is quicker. */
#define MAX_READS 8
/* So that a window that grows does not need a new stage with each step. */
#define STAGE_STEP 256
#define TRIAL_SIDE 16

static const struct kind {
	const char *name;
	struct wlr_renderer *(*create)(int drm_fd);
} kinds[] = {
	{ "gles2", wlr_gles2_renderer_create_with_drm_fd },
	{ "vulkan", wlr_vk_renderer_create_with_drm_fd },
};

/* OpenGL ES promises only the second. */
static const struct order {
	uint32_t drm;
	pixman_format_code_t pixman;
} orders[] = {
	{ DRM_FORMAT_ARGB8888, PIXMAN_a8r8g8b8 },
	{ DRM_FORMAT_ABGR8888, PIXMAN_a8b8g8r8 },
};

struct reader {
	const struct kind *kind;
	const struct order *order;
	struct wlr_renderer *renderer;
	struct wlr_allocator *allocator;
	/* A renderer can sample much that it cannot read, so everything is drawn here first. */
	struct wlr_buffer *stage;
};

static int round_up(int side)
{
	return (side + STAGE_STEP - 1) / STAGE_STEP * STAGE_STEP;
}

static struct wlr_buffer *allocate(struct reader *reader, int width, int height, uint64_t modifier)
{
	struct wlr_drm_format format = {
		.format = DRM_FORMAT_ARGB8888, .len = 1, .capacity = 1, .modifiers = &modifier
	};
	return wlr_allocator_create_buffer(reader->allocator, width, height, &format);
}

static bool draw(struct reader *reader, struct wlr_texture *texture, const pixman_region32_t *clip)
{
	struct wlr_render_pass *pass =
		wlr_renderer_begin_buffer_pass(reader->renderer, reader->stage, NULL);
	if (!pass)
		return false;
	wlr_render_pass_add_texture(
		pass,
		&(struct wlr_render_texture_options){ .texture = texture,
						      .clip = clip,
						      .filter_mode = WLR_SCALE_FILTER_NEAREST,
						      .blend_mode = WLR_RENDER_BLEND_MODE_NONE });
	return wlr_render_pass_submit(pass);
}

static void drop_stage(struct reader *reader)
{
	wlr_buffer_drop(reader->stage);
	reader->stage = NULL;
}

/* wlroots does not say which modifiers it can draw to, so a new stage tries each that it knows. */
static bool put_on_stage(struct reader *reader, struct wlr_texture *texture,
			 const pixman_region32_t *clip)
{
	int width = round_up(texture->width), height = round_up(texture->height);
	if (reader->stage && width <= reader->stage->width && height <= reader->stage->height)
		return draw(reader, texture, clip);
	if (reader->stage) {
		width = MWS_MAX(width, reader->stage->width);
		height = MWS_MAX(height, reader->stage->height);
	}
	const struct wlr_drm_format *known = wlr_drm_format_set_get(
		wlr_renderer_get_texture_formats(reader->renderer, WLR_BUFFER_CAP_DMABUF),
		DRM_FORMAT_ARGB8888);
	for (size_t i = 0; known && i < known->len; i++) {
		drop_stage(reader);
		reader->stage = allocate(reader, width, height, known->modifiers[i]);
		if (reader->stage && draw(reader, texture, clip))
			return true;
	}
	drop_stage(reader);
	return false;
}

/* Always into packed rows: with any other stride, the GLES renderer makes a call for each. */
static bool read_box(const struct reader *reader, struct wlr_texture *stage, pixman_image_t *image,
		     const pixman_box32_t *box)
{
	struct wlr_box area = { box->x1, box->y1, box->x2 - box->x1, box->y2 - box->y1 };
	int stride = area.width * sizeof(uint32_t);
	bool in_place = reader->order == orders && stride == pixman_image_get_stride(image);
	pixman_image_t *packed = pixman_image_create_bits_no_clear(
		reader->order->pixman, area.width, area.height,
		in_place ? pixman_image_get_data(image) + (size_t)area.y * area.width : NULL,
		stride);
	if (!packed)
		return false;
	bool read = wlr_texture_read_pixels(
		stage,
		&(struct wlr_texture_read_pixels_options){ .data = pixman_image_get_data(packed),
							   .format = reader->order->drm,
							   .stride = stride,
							   .src_box = area });
	if (read && !in_place)
		pixman_image_composite32(PIXMAN_OP_SRC, packed, NULL, image, 0, 0, 0, 0, area.x,
					 area.y, area.width, area.height);
	pixman_image_unref(packed);
	return read;
}

/* Destroys texture, which may be null. */
static bool read_texture(struct reader *reader, struct wlr_texture *texture, pixman_image_t *image,
			 const pixman_region32_t *damage)
{
	pixman_region32_t wanted;
	pixman_region32_init_with_extents(&wanted, pixman_region32_extents(damage));
	if (pixman_region32_n_rects(damage) <= MAX_READS)
		pixman_region32_copy(&wanted, damage);
	struct wlr_texture *stage = texture && put_on_stage(reader, texture, &wanted)
		? wlr_texture_from_buffer(reader->renderer, reader->stage)
		: NULL;
	bool good = stage;
	int count;
	const pixman_box32_t *boxes = pixman_region32_rectangles(&wanted, &count);
	for (int i = 0; good && i < count; i++)
		good = read_box(reader, stage, image, &boxes[i]);
	wlr_texture_destroy(stage);
	wlr_texture_destroy(texture);
	pixman_region32_fini(&wanted);
	return good;
}

bool reader_read(struct reader *reader, struct wlr_buffer *buffer, pixman_image_t *image,
		 const pixman_region32_t *damage)
{
	return !pixman_region32_not_empty(damage) ||
		read_texture(reader, wlr_texture_from_buffer(reader->renderer, buffer), image,
			     damage);
}

/* Colours that survive any rounding, in a pattern that shows a flip or a swap. */
static uint32_t trial_pixel(int i)
{
	return 0xff000000 | (i % 2) * 0xff | (i % 3 == 0) * 0xff00 | (i % 7 < 3) * 0xff0000;
}

bool reader_try(struct reader *reader)
{
	uint32_t sent[TRIAL_SIDE * TRIAL_SIDE], back[MWS_LENGTH(sent)] = { 0 };
	int stride = TRIAL_SIDE * sizeof(uint32_t);
	for (size_t i = 0; i < MWS_LENGTH(sent); i++)
		sent[i] = trial_pixel(i);
	pixman_image_t *image =
		pixman_image_create_bits(PIXMAN_a8r8g8b8, TRIAL_SIDE, TRIAL_SIDE, back, stride);
	if (!image)
		return false;
	pixman_region32_t all;
	pixman_region32_init_rect(&all, 0, 0, TRIAL_SIDE, TRIAL_SIDE);
	bool read = read_texture(reader,
				 wlr_texture_from_pixels(reader->renderer, DRM_FORMAT_ARGB8888,
							 stride, TRIAL_SIDE, TRIAL_SIDE, sent),
				 image, &all);
	pixman_region32_fini(&all);
	pixman_image_unref(image);
	return read && memcmp(sent, back, sizeof(sent)) == 0;
}

void reader_destroy(struct reader *reader)
{
	if (!reader)
		return;
	drop_stage(reader);
	wlr_allocator_destroy(reader->allocator);
	wlr_renderer_destroy(reader->renderer);
	free(reader);
}

static struct reader *create_of_kind(const struct kind *kind, int fd, struct wlr_backend *backend)
{
	struct reader *reader = calloc(1, sizeof(*reader));
	if (!reader)
		return NULL;
	reader->kind = kind;
	reader->renderer = kind->create(fd);
	if (reader->renderer)
		reader->allocator = wlr_allocator_autocreate(backend, reader->renderer);
	for (size_t i = 0; reader->allocator && i < MWS_LENGTH(orders); i++) {
		reader->order = &orders[i];
		if (reader_try(reader))
			return reader;
	}
	reader_destroy(reader);
	return NULL;
}

struct reader *reader_create(const char *node, struct wlr_backend *backend, struct mws_error *error)
{
	int fd = open(node, O_RDWR | O_CLOEXEC);
	if (fd < 0) {
		mws_fail(error, "%s", strerror(errno));
		return NULL;
	}
	const char *wish = getenv("WLR_RENDERER");
	size_t first = wish && strcmp(wish, kinds[1].name) == 0;
	struct reader *reader = create_of_kind(&kinds[first], fd, backend);
	if (!reader)
		reader = create_of_kind(&kinds[!first], fd, backend);
	close(fd);
	if (!reader)
		mws_fail(error, "no renderer passed the trial; MWS_DEBUG=log says why");
	return reader;
}

struct wlr_renderer *reader_get_renderer(const struct reader *reader)
{
	return reader->renderer;
}

const char *reader_get_name(const struct reader *reader)
{
	return reader->kind->name;
}
