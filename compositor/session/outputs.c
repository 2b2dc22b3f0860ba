#include "compositor/session/outputs.h"

#include <stdio.h>
#include <wlr/backend/headless.h>
#include <wlr/types/wlr_compositor.h>
#include <wlr/types/wlr_fractional_scale_v1.h>
#include <wlr/types/wlr_output_layout.h>
#include <wlr/types/wlr_presentation_time.h>
#include <wlr/types/wlr_xdg_output_v1.h>

void output_commit(struct wlr_output *wlr_output, const struct mws_msg_output *mode)
{
	struct wlr_output_state state;
	wlr_output_state_init(&state);
	wlr_output_state_set_enabled(&state, true);
	wlr_output_state_set_custom_mode(&state, mode->width, mode->height, mode->refresh_mhz);
	wlr_output_state_set_scale(&state, (float)mode->scale / MWS_SCALE_ONE);
	if (!wlr_output_commit_state(wlr_output, &state))
		mws_log(MWS_LOG_ERROR, "cannot give a monitor %u by %u pixels", mode->width,
			mode->height);
	wlr_output_state_finish(&state);
}

static bool add(struct outputs *outputs, const struct mws_msg_output *mode)
{
	struct wlr_output *wlr_output =
		wlr_headless_add_output(outputs->backend, mode->width, mode->height);
	if (!wlr_output)
		return false;
	outputs->list[outputs->count++].wlr_output = wlr_output;
	char name[32];
	snprintf(name, sizeof(name), "MWS-%zu", outputs->count);
	wlr_output_set_name(wlr_output, name);
	wlr_output_set_description(wlr_output, "Mercurius terminal");
	return true;
}

bool outputs_set(struct outputs *outputs, const struct mws_msg_output *mode,
		 struct mws_fault *fault)
{
	if (mode->index > outputs->count)
		return mws_refuse(fault, MWS_ERROR_PROTOCOL, "monitors must come in order");
	if (mode->index == outputs->count && !add(outputs, mode))
		return mws_refuse(fault, MWS_ERROR_RESOURCE, "no memory for a monitor");
	struct output *output = &outputs->list[mode->index];
	output->mode = *mode;
	output_commit(output->wlr_output, mode);
	wlr_output_layout_add(outputs->layout, output->wlr_output, mode->x, mode->y);
	if (mode->more)
		return true;
	while (outputs->count > mode->index + 1u)
		wlr_output_destroy(outputs->list[--outputs->count].wlr_output);
	wl_signal_emit_mutable(&outputs->events.change, NULL);
	return true;
}

const struct output *outputs_get(const struct outputs *outputs, size_t index)
{
	return &outputs->list[index < outputs->count ? index : 0];
}

void outputs_enter(const struct outputs *outputs, const struct output *output, int scale,
		   struct wlr_surface *surface)
{
	wlr_surface_send_enter(surface, output->wlr_output);
	for (const struct output *other = outputs->list; other < outputs->list + outputs->count;
	     other++)
		if (other != output)
			wlr_surface_send_leave(surface, other->wlr_output);
	wlr_surface_set_preferred_buffer_scale(surface,
					       (scale + MWS_SCALE_ONE - 1) / MWS_SCALE_ONE);
	wlr_fractional_scale_v1_notify_scale(surface, (double)scale / MWS_SCALE_ONE);
}

bool outputs_init(struct outputs *outputs, struct wl_display *display)
{
	/* For a terminal that has no monitor to tell of. */
	static const struct mws_msg_output first = {
		.width = 1920, .height = 1080, .scale = MWS_SCALE_ONE, .refresh_mhz = 60000
	};
	*outputs = (struct outputs){
		.backend = wlr_headless_backend_create(wl_display_get_event_loop(display)),
		.layout = wlr_output_layout_create(display),
	};
	wl_signal_init(&outputs->events.change);
	struct mws_fault fault;
	return outputs->backend && outputs->layout && wlr_backend_start(outputs->backend) &&
		outputs_set(outputs, &first, &fault) &&
		wlr_xdg_output_manager_v1_create(display, outputs->layout) &&
		wlr_fractional_scale_manager_v1_create(display, 1) &&
		wlr_presentation_create(display, outputs->backend);
}

void outputs_finish(struct outputs *outputs)
{
	wlr_backend_destroy(outputs->backend);
}
