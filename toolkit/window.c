#include "toolkit/window.h"

#include "cursor-shape-v1-client.h"
#include "fractional-scale-v1-client.h"
#include "viewporter-client.h"
#include "xdg-decoration-unstable-v1-client.h"
#include "xdg-shell-client.h"
#include <errno.h>
#include <math.h>
#include <mws_protocol.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

enum {
	MIN_SIDE = 240,
	/* An 8K screen. The size is the terminal's to choose, before anyone has logged in. */
	MAX_PIXELS = 1 << 25,
};

static const struct global {
	const struct wl_interface *interface;
	size_t offset;
	uint32_t version;
	bool optional;
} globals[] = {
	{ &wl_compositor_interface, offsetof(struct window, compositor), 4, false },
	{ &wl_seat_interface, offsetof(struct window, seat), 4, false },
	{ &wl_shm_interface, offsetof(struct window, shm), 1, false },
	{ &wp_cursor_shape_manager_v1_interface, offsetof(struct window, cursor_shapes), 1, true },
	{ &wp_fractional_scale_manager_v1_interface, offsetof(struct window, scales), 1, true },
	{ &wp_viewporter_interface, offsetof(struct window, viewporter), 1, false },
	{ &xdg_wm_base_interface, offsetof(struct window, wm_base), 4, false },
	{ &zxdg_decoration_manager_v1_interface, offsetof(struct window, decorations), 1, true },
};

static void **find_slot(struct window *window, const struct global *global)
{
	return (void **)((char *)window + global->offset);
}

static void handle_global(void *data, struct wl_registry *registry, uint32_t name,
			  const char *interface, uint32_t version)
{
	struct window *window = data;
	if (window->listener->draw_aside)
		monitors_add_global(&window->monitors, registry, name, interface);
	for (const struct global *global = globals; global < globals + MWS_LENGTH(globals);
	     global++)
		if (strcmp(interface, global->interface->name) == 0 && !*find_slot(window, global))
			*find_slot(window, global) =
				wl_registry_bind(registry, name, global->interface,
						 MWS_MIN(version, global->version));
}

static void handle_global_remove(void *data, struct wl_registry *registry, uint32_t name)
{
	struct window *window = data;
	monitors_remove_global(&window->monitors, name);
}

static void handle_ping(void *data, struct xdg_wm_base *wm_base, uint32_t serial)
{
	xdg_wm_base_pong(wm_base, serial);
}

static void handle_configure(void *data, struct xdg_surface *surface, uint32_t serial)
{
	struct window *window = data;
	xdg_surface_ack_configure(surface, serial);
	window->configured = window->reconfigured = window->stale = true;
}

static void handle_toplevel_configure(void *data, struct xdg_toplevel *toplevel, int32_t width,
				      int32_t height, struct wl_array *states)
{
	struct window *window = data;
	window->width = width ? width : window->width;
	window->height = height ? height : window->height;
	bool was_activated = window->activated;
	window->fullscreen = window->activated = false;
	const uint32_t *state;
	wl_array_for_each(state, states) {
		window->fullscreen |= *state == XDG_TOPLEVEL_STATE_FULLSCREEN;
		window->activated |= *state == XDG_TOPLEVEL_STATE_ACTIVATED;
	}
	window->lost_activation |= was_activated && !window->activated;
}

static void handle_bounds(void *data, struct xdg_toplevel *toplevel, int32_t width, int32_t height)
{
	struct window *window = data;
	if (window->configured || !width || !height)
		return;
	window->width = MWS_MIN(window->width, width - width / 10);
	window->height = MWS_MIN(window->height, height - height / 10);
}

static void handle_close(void *data, struct xdg_toplevel *toplevel)
{
	struct window *window = data;
	window->listener->close(window->data);
}

static void handle_decoration(void *data, struct zxdg_toplevel_decoration_v1 *decoration,
			      uint32_t mode)
{
	struct window *window = data;
	window->has_frame = mode == ZXDG_TOPLEVEL_DECORATION_V1_MODE_SERVER_SIDE;
}

static void handle_scale(void *data, struct wp_fractional_scale_v1 *fractional, uint32_t scale)
{
	struct window *window = data;
	window->scale = scale;
	window->reconfigured = window->stale = true;
}

static void handle_release(void *data, struct wl_buffer *buffer)
{
	struct window *window = data;
	window->buffer_busy = false;
}

static void handle_frame(void *data, struct wl_callback *callback, uint32_t time_ms)
{
	struct window *window = data;
	wl_callback_destroy(callback);
	window->frame = NULL;
}

static const struct wl_registry_listener registry_listener = { handle_global,
							       handle_global_remove };
static const struct xdg_wm_base_listener wm_base_listener = { handle_ping };
static const struct xdg_surface_listener surface_listener = { handle_configure };
static const struct xdg_toplevel_listener toplevel_listener = {
	.configure = handle_toplevel_configure,
	.close = handle_close,
	.configure_bounds = handle_bounds,
};
static const struct zxdg_toplevel_decoration_v1_listener decoration_listener = {
	handle_decoration
};
static const struct wp_fractional_scale_v1_listener scale_listener = { handle_scale };
static const struct wl_buffer_listener buffer_listener = { handle_release };
static const struct wl_callback_listener frame_listener = { handle_frame };

static void show(struct window *window)
{
	window->surface = wl_compositor_create_surface(window->compositor);
	window->viewport = wp_viewporter_get_viewport(window->viewporter, window->surface);
	if (window->scales) {
		window->fractional_scale = wp_fractional_scale_manager_v1_get_fractional_scale(
			window->scales, window->surface);
		wp_fractional_scale_v1_add_listener(window->fractional_scale, &scale_listener,
						    window);
	}
	window->xdg_surface = xdg_wm_base_get_xdg_surface(window->wm_base, window->surface);
	xdg_surface_add_listener(window->xdg_surface, &surface_listener, window);
	window->toplevel = xdg_surface_get_toplevel(window->xdg_surface);
	xdg_toplevel_add_listener(window->toplevel, &toplevel_listener, window);
	xdg_toplevel_set_app_id(window->toplevel, window->app_id);
	xdg_toplevel_set_min_size(window->toplevel, MIN_SIDE, MIN_SIDE);
	if (window->decorations) {
		window->decoration = zxdg_decoration_manager_v1_get_toplevel_decoration(
			window->decorations, window->toplevel);
		zxdg_toplevel_decoration_v1_add_listener(window->decoration, &decoration_listener,
							 window);
		zxdg_toplevel_decoration_v1_set_mode(window->decoration,
						     ZXDG_TOPLEVEL_DECORATION_V1_MODE_SERVER_SIDE);
	}
	wl_surface_commit(window->surface);
}

bool window_init(struct window *window, struct wl_display *display, const char *app_id, int width,
		 int height, const struct window_listener *listener, void *data,
		 struct mws_error *error)
{
	*window = (struct window){ .display = display,
				   .app_id = app_id,
				   .width = width,
				   .height = height,
				   .scale = MWS_SCALE_ONE,
				   .listener = listener,
				   .data = data };
	if (!display)
		return mws_fail(error, "cannot connect to the compositor");
	wl_registry_add_listener(wl_display_get_registry(window->display), &registry_listener,
				 window);
	if (wl_display_roundtrip(window->display) < 0)
		return mws_fail(error, "the compositor hung up");
	for (size_t i = 0; i < MWS_LENGTH(globals); i++)
		if (!globals[i].optional && !*find_slot(window, &globals[i]))
			return mws_fail(error, "the compositor has no %s",
					globals[i].interface->name);
	xdg_wm_base_add_listener(window->wm_base, &wm_base_listener, NULL);
	show(window);
	return true;
}

static void drop_buffer(struct window *window)
{
	if (!window->buffer)
		return;
	void *pixels = cairo_image_surface_get_data(window->image);
	size_t size = (size_t)cairo_image_surface_get_stride(window->image) *
		cairo_image_surface_get_height(window->image);
	cairo_surface_destroy(window->image);
	munmap(pixels, size);
	wl_buffer_destroy(window->buffer);
	window->buffer = NULL;
	window->buffer_busy = false;
}

static void hide(struct window *window)
{
	if (window->frame)
		wl_callback_destroy(window->frame);
	if (window->decoration)
		zxdg_toplevel_decoration_v1_destroy(window->decoration);
	if (window->fractional_scale)
		wp_fractional_scale_v1_destroy(window->fractional_scale);
	xdg_toplevel_destroy(window->toplevel);
	xdg_surface_destroy(window->xdg_surface);
	wp_viewport_destroy(window->viewport);
	wl_surface_destroy(window->surface);
	drop_buffer(window);
	window->frame = NULL;
	window->toplevel = NULL;
	window->configured = false;
}

void window_set_shown(struct window *window, bool shown)
{
	if (shown && !window->toplevel)
		show(window);
	else if (!shown && window->toplevel)
		hide(window);
}

static bool make_buffer(struct window *window, int width, int height, struct mws_error *error)
{
	drop_buffer(window);
	int stride = width * 4, size = stride * height;
	int fd = memfd_create("mwsdm", MFD_CLOEXEC);
	void *pixels = fd >= 0 && ftruncate(fd, size) == 0
		? mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0)
		: MAP_FAILED;
	if (pixels == MAP_FAILED) {
		mws_fail(error, "cannot make a picture: %s", strerror(errno));
	} else {
		struct wl_shm_pool *pool = wl_shm_create_pool(window->shm, fd, size);
		window->buffer = wl_shm_pool_create_buffer(pool, 0, width, height, stride,
							   WL_SHM_FORMAT_XRGB8888);
		wl_buffer_add_listener(window->buffer, &buffer_listener, window);
		wl_shm_pool_destroy(pool);
		window->image = cairo_image_surface_create_for_data(pixels, CAIRO_FORMAT_RGB24,
								    width, height, stride);
	}
	if (fd >= 0)
		close(fd);
	return window->buffer;
}

static void limit_size(struct window *window, double scale)
{
	double excess =
		MWS_MAX(scale * sqrt((double)window->width * window->height / MAX_PIXELS),
			scale * MWS_MAX(window->width, window->height) / MWS_MAX_WINDOW_SIDE);
	excess = MWS_MAX(excess, 1);
	window->width = MWS_MAX(window->width / excess, 4);
	window->height = MWS_MAX(window->height / excess, 4);
}

static struct box draw(struct window *window, cairo_t *cr, bool fresh)
{
	struct box parts[MWS_MAX_OUTPUTS];
	size_t count = monitors_divide(&window->monitors, window->width, window->height, parts);
	for (size_t i = 1; fresh && i < count; i++) {
		cairo_save(cr);
		cairo_translate(cr, parts[i].x, parts[i].y);
		cairo_rectangle(cr, 0, 0, parts[i].width, parts[i].height);
		cairo_clip(cr);
		window->listener->draw_aside(cr, parts[i].width, parts[i].height);
		cairo_restore(cr);
	}
	if (count > 1) {
		cairo_rectangle(cr, 0, 0, parts->width, parts->height);
		cairo_clip(cr);
	}
	struct box damage =
		window->listener->draw(window->data, cr, parts->width, parts->height, fresh);
	return fresh && count > 1 ? (struct box){ 0, 0, INT32_MAX, INT32_MAX } : damage;
}

bool window_update(struct window *window, struct mws_error *error)
{
	if (window->monitors.changed)
		window->reconfigured = window->stale = true;
	window->monitors.changed = false;
	if (!window->stale || !window->configured || window->frame ||
	    (window->buffer_busy && !window->is_abroad))
		return true;
	double scale = (double)window->scale / MWS_SCALE_ONE;
	limit_size(window, scale);
	int width = lround(window->width * scale), height = lround(window->height * scale);
	bool fresh = !window->buffer || window->buffer_busy ||
		width != cairo_image_surface_get_width(window->image) ||
		height != cairo_image_surface_get_height(window->image);
	if (fresh && !make_buffer(window, width, height, error))
		return false;

	cairo_t *cr = cairo_create(window->image);
	cairo_scale(cr, scale, scale);
	struct box damage = draw(window, cr, fresh || window->reconfigured);
	cairo_destroy(cr);
	cairo_surface_flush(window->image);

	wp_viewport_set_destination(window->viewport, window->width, window->height);
	wl_surface_attach(window->surface, window->buffer, 0, 0);
	wl_surface_damage_buffer(window->surface, damage.x, damage.y, damage.width, damage.height);
	window->frame = wl_surface_frame(window->surface);
	wl_callback_add_listener(window->frame, &frame_listener, window);
	wl_surface_commit(window->surface);
	window->stale = window->reconfigured = false;
	window->buffer_busy = true;
	return true;
}
