/* Says what monitors there are, and at what scale and when a surface is shown. */
#include "fractional-scale-v1-client-protocol.h"
#include "presentation-time-client-protocol.h"
#include "tests/e2e/tools/puppet/puppet.h"
#include <string.h>

static void handle_geometry(void *data, struct wl_output *output, int32_t x, int32_t y,
			    int32_t width_mm, int32_t height_mm, int32_t subpixel, const char *make,
			    const char *model, int32_t transform)
{
}

static void handle_mode(void *data, struct wl_output *output, uint32_t flags, int32_t width,
			int32_t height, int32_t refresh_mhz)
{
	tool_say("monitor %d %d %d", width, height, refresh_mhz / 1000);
}

static void handle_global(void *data, struct wl_registry *registry, uint32_t name,
			  const char *interface, uint32_t version)
{
	static const struct wl_output_listener listener = { .geometry = handle_geometry,
							    .mode = handle_mode };
	if (strcmp(interface, wl_output_interface.name) == 0)
		wl_output_add_listener(wl_registry_bind(registry, name, &wl_output_interface, 1),
				       &listener, NULL);
}

static void handle_global_remove(void *data, struct wl_registry *registry, uint32_t name)
{
	tool_say("monitor-gone");
}

static void run_watch_monitors(void)
{
	static const struct wl_registry_listener listener = { handle_global, handle_global_remove };
	struct wl_display *display = wl_proxy_get_display((struct wl_proxy *)input_seat());
	wl_registry_add_listener(wl_display_get_registry(display), &listener, NULL);
}

static void handle_scale(void *data, struct wp_fractional_scale_v1 *object, uint32_t scale)
{
	tool_say("scale %d %g", ((struct surface *)data)->id, scale / 120.0);
}

static void run_watch_scale(void)
{
	static const struct wp_fractional_scale_v1_listener listener = { handle_scale };
	struct surface *surface = surface_argument();
	wp_fractional_scale_v1_add_listener(
		wp_fractional_scale_manager_v1_get_fractional_scale(
			tool_bind(&wp_fractional_scale_manager_v1_interface, 1), surface->wl),
		&listener, surface);
}

static void handle_sync_output(void *data, struct wp_presentation_feedback *feedback,
			       struct wl_output *output)
{
}

static void handle_presented(void *data, struct wp_presentation_feedback *feedback,
			     uint32_t seconds_high, uint32_t seconds, uint32_t nanoseconds,
			     uint32_t refresh_ns, uint32_t count_high, uint32_t count,
			     uint32_t flags)
{
	tool_say("shown %u.%09u %u", seconds, nanoseconds, refresh_ns);
}

static void handle_discarded(void *data, struct wp_presentation_feedback *feedback)
{
	tool_say("discarded");
}

static void run_feedback(void)
{
	static const struct wp_presentation_feedback_listener listener = { handle_sync_output,
									   handle_presented,
									   handle_discarded };
	wp_presentation_feedback_add_listener(
		wp_presentation_feedback(tool_bind(&wp_presentation_interface, 1),
					 surface_argument()->wl),
		&listener, NULL);
}

const struct tool_command monitor_commands[] = {
	{ "watch-monitors", run_watch_monitors },
	{ "watch-scale ID", run_watch_scale },
	/* For its next commit. */
	{ "feedback ID", run_feedback },
	{ 0 },
};
