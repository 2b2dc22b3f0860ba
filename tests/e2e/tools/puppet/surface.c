/* Surfaces and what they show. */
#include "protocol/util/clock.h"
#include "tests/e2e/tools/puppet/puppet.h"
#include "viewporter-client-protocol.h"
#include "xdg-shell-client-protocol.h"
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

enum {
	SURFACE_COUNT = 1100,
};

static struct surface surfaces[SURFACE_COUNT];

struct surface *surface_argument(void)
{
	static struct wl_compositor *compositor;
	if (!compositor)
		compositor = tool_bind(&wl_compositor_interface, 4);
	int id = tool_int();
	if (id < 0 || id >= SURFACE_COUNT)
		tool_die("surfaces are numbered from 0 to %d", SURFACE_COUNT - 1);
	struct surface *surface = &surfaces[id];
	if (!surface->wl) {
		*surface = (struct surface){ .id = id, .configured = true };
		surface->wl = wl_compositor_create_surface(compositor);
		wl_surface_set_user_data(surface->wl, surface);
	}
	return surface;
}

static void buffer_finish(struct buffer *buffer)
{
	if (!buffer->wl)
		return;
	wl_buffer_destroy(buffer->wl);
	munmap(buffer->pixels, buffer->width * buffer->height * 4);
	close(buffer->fd);
	*buffer = (struct buffer){ 0 };
}

static void handle_release(void *data, struct wl_buffer *wl)
{
	((struct buffer *)data)->busy = false;
}

static void buffer_fit(struct buffer *buffer, const struct pattern *pattern)
{
	static const struct wl_buffer_listener listener = { handle_release };
	if (buffer->width == pattern->width && buffer->height == pattern->height &&
	    buffer->has_alpha == pattern->has_alpha)
		return;
	buffer_finish(buffer);
	buffer->width = pattern->width;
	buffer->height = pattern->height;
	buffer->has_alpha = pattern->has_alpha;
	buffer->fd = memfd_create("puppet", MFD_CLOEXEC);
	buffer->wl =
		tool_share(buffer->fd, buffer->width, buffer->height,
			   buffer->has_alpha ? WL_SHM_FORMAT_ARGB8888 : WL_SHM_FORMAT_XRGB8888);
	buffer->pixels = mmap(NULL, buffer->width * buffer->height * 4, PROT_READ | PROT_WRITE,
			      MAP_SHARED, buffer->fd, 0);
	if (buffer->pixels == MAP_FAILED)
		tool_die("cannot map a buffer");
	wl_buffer_add_listener(buffer->wl, &listener, buffer);
}

/* A free buffer that holds the surface's picture; null if the compositor has them all. */
static struct buffer *prepare_buffer(struct surface *surface)
{
	for (size_t i = 0; i < MWS_LENGTH(surface->buffers); i++) {
		struct buffer *buffer = &surface->buffers[i];
		if (buffer->busy)
			continue;
		buffer_fit(buffer, &surface->pattern);
		surface->pattern.fill(&surface->pattern, buffer->pixels);
		return buffer;
	}
	return NULL;
}

static void handle_frame(void *data, struct wl_callback *callback, uint32_t time_ms)
{
	struct surface *surface = data;
	wl_callback_destroy(callback);
	surface->frame = NULL;
	tool_say("presented %d", surface->id);
}

static void commit_buffer(struct surface *surface, struct buffer *buffer)
{
	static const struct wl_callback_listener listener = { handle_frame };
	if (!surface->frame) {
		surface->frame = wl_surface_frame(surface->wl);
		wl_callback_add_listener(surface->frame, &listener, surface);
	}
	if (surface->margin)
		xdg_surface_set_window_geometry(surface->xdg, surface->margin, surface->margin,
						buffer->width - 2 * surface->margin,
						buffer->height - 2 * surface->margin);
	wl_surface_attach(surface->wl, buffer->wl, 0, 0);
	wl_surface_damage_buffer(surface->wl, 0, 0, INT32_MAX, INT32_MAX);
	wl_surface_commit(surface->wl);
	buffer->busy = true;
	surface->dirty = false;
	tool_say("committed %d %d", surface->id, surface->pattern.phase);
}

void surface_redraw(struct surface *surface)
{
	surface->dirty = true;
	struct buffer *buffer =
		surface->configured && surface->pattern.fill ? prepare_buffer(surface) : NULL;
	if (buffer)
		commit_buffer(surface, buffer);
}

void surfaces_count_key(void)
{
	for (struct surface *surface = surfaces; surface < surfaces + SURFACE_COUNT; surface++) {
		surface->pattern.phase += surface->counts_keys;
		surface->dirty |= surface->counts_keys;
	}
}

int64_t surfaces_animate(int64_t now_us)
{
	int64_t deadline_us = MWS_NEVER;
	for (struct surface *surface = surfaces; surface < surfaces + SURFACE_COUNT; surface++) {
		int64_t hz = surface->animation_hz, start_us = surface->animation_start_us;
		if (hz) {
			int phase = (now_us - start_us) * hz / MWS_SECOND;
			surface->dirty |= phase != surface->pattern.phase;
			surface->pattern.phase = phase;
			deadline_us =
				MWS_MIN(deadline_us, start_us + (phase + 1) * MWS_SECOND / hz + 1);
		}
		if (surface->dirty && (!surface->frame || surface->ignores_frames))
			surface_redraw(surface);
	}
	return deadline_us;
}

void pattern_argument(struct pattern *pattern)
{
	const char *kind = tool_word();
	if (!pattern_choose(pattern, kind))
		tool_die("no pattern is called \"%s\"", kind);
	pattern->seed = tool_int();
	pattern->width = tool_int();
	pattern->height = tool_int();
	pattern->phase = tool_int();
}

static void run_paint(void)
{
	struct surface *surface = surface_argument();
	pattern_argument(&surface->pattern);
	surface->animation_hz = 0;
	surface_redraw(surface);
}

static void run_save(void)
{
	struct pattern pattern;
	pattern_argument(&pattern);
	size_t count = (size_t)pattern.width * pattern.height;
	uint32_t *pixels = calloc(count, sizeof(*pixels));
	FILE *file = fopen(tool_rest(), "we");
	if (!pixels || !file)
		tool_die("cannot save the pattern");
	pattern.fill(&pattern, pixels);
	fwrite(pixels, sizeof(*pixels), count, file);
	fclose(file);
	free(pixels);
}

static void run_animate(void)
{
	struct surface *surface = surface_argument();
	surface->animation_hz = tool_int();
	surface->animation_start_us = mws_now_us();
}

static void run_ignore_frames(void)
{
	surface_argument()->ignores_frames = true;
}

static void run_count_keys(void)
{
	surface_argument()->counts_keys = true;
}

static void run_viewport(void)
{
	struct surface *surface = surface_argument();
	int x = tool_int(), y = tool_int(), width = tool_int(), height = tool_int();
	int shown_width = tool_int(), shown_height = tool_int();
	if (!surface->viewport)
		surface->viewport = wp_viewporter_get_viewport(
			tool_bind(&wp_viewporter_interface, 1), surface->wl);
	wp_viewport_set_source(surface->viewport, wl_fixed_from_int(x), wl_fixed_from_int(y),
			       wl_fixed_from_int(width), wl_fixed_from_int(height));
	wp_viewport_set_destination(surface->viewport, shown_width, shown_height);
}

static void run_commit(void)
{
	wl_surface_commit(surface_argument()->wl);
}

static void run_destroy(void)
{
	struct surface *surface = surface_argument();
	shell_destroy_role(surface);
	if (surface->viewport)
		wp_viewport_destroy(surface->viewport);
	if (surface->frame)
		wl_callback_destroy(surface->frame);
	wl_surface_destroy(surface->wl);
	for (size_t i = 0; i < MWS_LENGTH(surface->buffers); i++)
		buffer_finish(&surface->buffers[i]);
	*surface = (struct surface){ 0 };
}

static void run_shrink(void)
{
	struct surface *surface = surface_argument();
	surface->pattern.seed++;
	struct buffer *buffer = prepare_buffer(surface);
	if (!buffer || ftruncate(buffer->fd, 0) < 0)
		tool_die("no buffer to shrink");
	commit_buffer(surface, buffer);
}

static void run_crash(void)
{
	raise(SIGKILL);
}

const struct tool_command surface_commands[] = {
	{ "paint ID KIND SEED WIDTH HEIGHT PHASE", run_paint },
	{ "save KIND SEED WIDTH HEIGHT PHASE FILE", run_save },
	/* The phase counts the ticks of this clock; 0 stops it. */
	{ "animate ID HZ", run_animate },
	{ "ignore-frames ID", run_ignore_frames },
	/* The phase counts key presses. */
	{ "count-keys ID", run_count_keys },
	{ "viewport ID X Y WIDTH HEIGHT SHOWN-WIDTH SHOWN-HEIGHT", run_viewport },
	{ "commit ID", run_commit },
	{ "destroy ID", run_destroy },
	/* Commits a buffer whose memory is gone. */
	{ "shrink ID", run_shrink },
	{ "crash", run_crash },
	{ 0 },
};
