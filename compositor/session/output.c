#include "compositor/session/output.h"

#include <wlr/backend/headless.h>
#include <wlr/types/wlr_compositor.h>
#include <wlr/types/wlr_fractional_scale_v1.h>
#include <wlr/types/wlr_output_layout.h>
#include <wlr/types/wlr_xdg_output_v1.h>

void output_set_mode(struct output *output, const struct mws_msg_output *mode)
{
	output->mode = *mode;
	struct wlr_output_state state;
	wlr_output_state_init(&state);
	wlr_output_state_set_enabled(&state, true);
	wlr_output_state_set_custom_mode(&state, mode->width, mode->height, mode->refresh_mhz);
	wlr_output_state_set_scale(&state, (float)mode->scale / MWS_SCALE_ONE);
	if (!wlr_output_commit_state(output->wlr_output, &state))
		mws_log(MWS_LOG_ERROR, "cannot give the output %u by %u pixels", mode->width,
			mode->height);
	wlr_output_state_finish(&state);
	wl_signal_emit_mutable(&output->events.change, NULL);
}

void output_enter(const struct output *output, struct wlr_surface *surface)
{
	int scale = output->mode.scale;
	wlr_surface_send_enter(surface, output->wlr_output);
	wlr_surface_set_preferred_buffer_scale(surface,
					       (scale + MWS_SCALE_ONE - 1) / MWS_SCALE_ONE);
	wlr_fractional_scale_v1_notify_scale(surface, (double)scale / MWS_SCALE_ONE);
}

bool output_init(struct output *output, struct wl_display *display)
{
	/* For a terminal that has no monitor to tell of. */
	static const struct mws_msg_output first = {
		.width = 1920, .height = 1080, .scale = MWS_SCALE_ONE, .refresh_mhz = 60000
	};
	*output = (struct output){
		.backend = wlr_headless_backend_create(wl_display_get_event_loop(display)),
	};
	wl_signal_init(&output->events.change);
	if (!output->backend || !wlr_backend_start(output->backend))
		return false;
	output->wlr_output = wlr_headless_add_output(output->backend, first.width, first.height);
	struct wlr_output_layout *layout = wlr_output_layout_create(display);
	if (!output->wlr_output || !layout)
		return false;
	wlr_output_set_name(output->wlr_output, "MWS-1");
	wlr_output_set_description(output->wlr_output, "Mercurius terminal");
	output_set_mode(output, &first);
	return wlr_output_layout_add(layout, output->wlr_output, 0, 0) &&
		wlr_xdg_output_manager_v1_create(display, layout) &&
		wlr_fractional_scale_manager_v1_create(display, 1);
}

void output_finish(struct output *output)
{
	wlr_backend_destroy(output->backend);
}
