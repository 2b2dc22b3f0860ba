#include "compositor/session/surface.h"

#include "compositor/session/gpu/gate.h"
#include "compositor/session/gpu/gpu.h"
#include "compositor/session/hook.h"
#include "protocol/util/macros.h"
#include <drm_fourcc.h>
#include <mws_protocol.h>
#include <stdlib.h>
#include <string.h>
#include <wlr/types/wlr_buffer.h>
#include <wlr/types/wlr_compositor.h>
#include <wlr/types/wlr_shm.h>
#include <wlr/types/wlr_subcompositor.h>
#include <wlr/types/wlr_viewporter.h>

enum {
	/* Past this, one box around the damage is cheaper than its pieces. */
	MAX_DAMAGE_BOXES = 64,
};

struct surface {
	struct surfaces *surfaces;
	struct wlr_surface *wlr_surface;
	/* Committed but not yet copied: frames that nobody will see cost nothing. */
	struct wlr_buffer *buffer;
	pixman_region32_t damage;
	pixman_image_t *image;
	int64_t pixels; /* counted against the session's limit */

	struct wl_listener commit;
	struct wl_listener unmap;
	struct wl_listener destroy;
};

static void drop_image(struct surface *surface)
{
	if (surface->image)
		pixman_image_unref(surface->image);
	surface->image = NULL;
}

static void hold_buffer(struct surface *surface, struct wlr_buffer *buffer)
{
	if (buffer)
		wlr_buffer_lock(buffer);
	wlr_buffer_unlock(surface->buffer);
	surface->buffer = buffer;
}

/* Makes sure that the copy suits the buffer; a new one is all damage. */
static bool prepare_image(struct surface *surface, uint32_t drm_format)
{
	pixman_format_code_t format =
		drm_format == DRM_FORMAT_ARGB8888 ? PIXMAN_a8r8g8b8 : PIXMAN_x8r8g8b8;
	int width = surface->buffer->width, height = surface->buffer->height;
	pixman_image_t *image = surface->image;
	if (image && pixman_image_get_width(image) == width &&
	    pixman_image_get_height(image) == height && pixman_image_get_format(image) == format) {
		pixman_region32_intersect_rect(&surface->damage, &surface->damage, 0, 0, width,
					       height);
		return true;
	}
	drop_image(surface);
	surface->image = pixman_image_create_bits_no_clear(format, width, height, NULL, 0);
	pixman_region32_reset(&surface->damage, &(pixman_box32_t){ 0, 0, width, height });
	return surface->image;
}

static void copy_damage(struct surface *surface, const uint8_t *source, size_t source_stride)
{
	uint8_t *target = (uint8_t *)pixman_image_get_data(surface->image);
	size_t target_stride = pixman_image_get_stride(surface->image);
	int count;
	const pixman_box32_t *box = pixman_region32_rectangles(&surface->damage, &count);
	for (; count > 0; count--, box++) {
		size_t offset = box->x1 * sizeof(uint32_t);
		for (int y = box->y1; y < box->y2; y++)
			memcpy(target + y * target_stride + offset,
			       source + y * source_stride + offset,
			       (box->x2 - box->x1) * sizeof(uint32_t));
	}
}

static bool capture_shared(struct surface *surface)
{
	void *data;
	uint32_t format;
	size_t stride;
	if (!wlr_buffer_begin_data_ptr_access(surface->buffer, WLR_BUFFER_DATA_PTR_ACCESS_READ,
					      &data, &format, &stride))
		return false;
	if (prepare_image(surface, format))
		copy_damage(surface, data, stride);
	wlr_buffer_end_data_ptr_access(surface->buffer);
	return true;
}

/* Whatever its format, it is read with alpha; the surface's opaque region tells if it has none. */
static bool capture_dmabuf(struct surface *surface)
{
	struct gpu *gpu = surface->surfaces->gpu;
	if (gpu && prepare_image(surface, DRM_FORMAT_ARGB8888) &&
	    gpu_read(gpu, surface->wlr_surface, surface->buffer, surface->image, &surface->damage))
		return true;
	/* A window goes on showing its last picture, and a new copy would hold garbage. */
	drop_image(surface);
	return false;
}

pixman_image_t *surface_capture(struct wlr_surface *wlr_surface, pixman_region32_t *damage)
{
	struct surface *surface = wlr_surface->data;
	pixman_region32_clear(damage);
	if (!surface)
		return NULL;
	if (surface->buffer && (capture_shared(surface) || capture_dmabuf(surface))) {
		pixman_region32_copy(damage, &surface->damage);
		pixman_region32_clear(&surface->damage);
	}
	hold_buffer(surface, NULL);
	return surface->image;
}

static bool admit_buffer(struct surface *surface, const struct wlr_buffer *buffer)
{
	struct wl_client *client = wl_resource_get_client(surface->wlr_surface->resource);
	int64_t pixels = buffer ? (int64_t)buffer->width * buffer->height : 0;
	if (pixels > MWS_MAX_WINDOW_PIXELS ||
	    (buffer && MWS_MAX(buffer->width, buffer->height) > MWS_MAX_WINDOW_SIDE)) {
		wl_client_post_implementation_error(
			client, "a buffer may have at most %d pixels, and %d on a side",
			MWS_MAX_WINDOW_PIXELS, MWS_MAX_WINDOW_SIDE);
		return false;
	}
	if (surface->surfaces->pixels - surface->pixels + pixels > MWS_MAX_SESSION_PIXELS) {
		wl_client_post_implementation_error(
			client, "a session's surfaces may have at most %d pixels in all",
			MWS_MAX_SESSION_PIXELS);
		return false;
	}
	surface->surfaces->pixels += pixels - surface->pixels;
	surface->pixels = pixels;
	return true;
}

static void take_buffer(struct surface *surface, struct wlr_buffer *buffer)
{
	hold_buffer(surface, admit_buffer(surface, buffer) ? buffer : NULL);
	if (!surface->buffer)
		drop_image(surface);
	pixman_region32_t *damage = &surface->damage;
	pixman_region32_union(damage, damage, &surface->wlr_surface->buffer_damage);
	if (pixman_region32_n_rects(damage) > MAX_DAMAGE_BOXES) {
		pixman_box32_t extents = *pixman_region32_extents(damage);
		pixman_region32_reset(damage, &extents);
	}
}

static void report_change(struct surface *surface)
{
	wl_signal_emit_mutable(&surface->surfaces->events.change,
			       wlr_surface_get_root_surface(surface->wlr_surface));
}

static void handle_commit(struct wl_listener *listener, void *data)
{
	struct surface *surface = wl_container_of(listener, surface, commit);
	const struct wlr_surface_state *state = &surface->wlr_surface->current;
	if (state->committed & WLR_SURFACE_STATE_BUFFER)
		take_buffer(surface, state->buffer);
	report_change(surface);
}

static void handle_unmap(struct wl_listener *listener, void *data)
{
	struct surface *surface = wl_container_of(listener, surface, unmap);
	report_change(surface);
}

static void handle_destroy(struct wl_listener *listener, void *data)
{
	struct surface *surface = wl_container_of(listener, surface, destroy);
	surface->wlr_surface->data = NULL;
	surface->surfaces->pixels -= surface->pixels;
	unhook(&surface->commit);
	unhook(&surface->unmap);
	unhook(&surface->destroy);
	hold_buffer(surface, NULL);
	drop_image(surface);
	pixman_region32_fini(&surface->damage);
	free(surface);
}

static void handle_new_surface(struct wl_listener *listener, void *data)
{
	struct surfaces *surfaces = wl_container_of(listener, surfaces, new_surface);
	struct wlr_surface *wlr_surface = data;
	struct surface *surface = calloc(1, sizeof(*surface));
	if (!surface || (surfaces->gpu && !gate_create(wlr_surface, &surfaces->events.change))) {
		free(surface);
		wl_resource_post_no_memory(wlr_surface->resource);
		return;
	}
	surface->surfaces = surfaces;
	surface->wlr_surface = wlr_surface;
	wlr_surface->data = surface;
	pixman_region32_init(&surface->damage);
	hook(&wlr_surface->events.commit, &surface->commit, handle_commit);
	hook(&wlr_surface->events.unmap, &surface->unmap, handle_unmap);
	hook(&wlr_surface->events.destroy, &surface->destroy, handle_destroy);
}

bool surfaces_init(struct surfaces *surfaces, struct wl_display *display)
{
	static const uint32_t formats[] = { DRM_FORMAT_ARGB8888, DRM_FORMAT_XRGB8888 };
	/* With no renderer, wlroots leaves the buffers to us. */
	*surfaces = (struct surfaces){ .compositor = wlr_compositor_create(display, 6, NULL) };
	if (!surfaces->compositor || !wlr_subcompositor_create(display) ||
	    !wlr_viewporter_create(display) ||
	    !wlr_shm_create(display, 1, formats, MWS_LENGTH(formats)))
		return false;
	wl_signal_init(&surfaces->events.change);
	wl_signal_init(&surfaces->events.revoke);
	hook(&surfaces->compositor->events.new_surface, &surfaces->new_surface, handle_new_surface);
	return true;
}

void surfaces_finish(struct surfaces *surfaces)
{
	unhook(&surfaces->new_surface);
}
