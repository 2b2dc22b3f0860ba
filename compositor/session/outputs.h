/* The session's monitors, which mirror the terminal's. There is always at least one. */
#pragma once

#include "protocol/wire/message.h"
#include <wayland-server-core.h>

struct wlr_surface;

struct output {
	struct mws_msg_output mode;
	struct wlr_output *wlr_output;
};

struct outputs {
	struct output list[MWS_MAX_OUTPUTS];
	size_t count;
	size_t active; /* where the user last was, and so where a new window will most likely open
			*/
	struct {
		struct wl_signal change;
	} events;

	struct wlr_backend *backend;
	struct wlr_output_layout *layout;
};

bool outputs_init(struct outputs *outputs, struct wl_display *display);
void outputs_finish(struct outputs *outputs);

bool outputs_set(struct outputs *outputs, const struct mws_msg_output *mode,
		 struct mws_fault *fault);
/* The first stands in for a monitor that has gone. */
const struct output *outputs_get(const struct outputs *outputs, size_t index);
/* Tells a surface that it is on this output alone, and at what scale to draw. Cheap to repeat. */
void outputs_enter(const struct outputs *outputs, const struct output *output, int scale,
		   struct wlr_surface *surface);

/* Turns a headless output on, with the size, rate and scale of mode. */
void output_commit(struct wlr_output *wlr_output, const struct mws_msg_output *mode);
