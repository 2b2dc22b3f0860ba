/* The session's one monitor, which mirrors the terminal's. */
#pragma once

#include "protocol/wire/message.h"
#include <wayland-server-core.h>

struct wlr_surface;

struct output {
	struct mws_msg_output mode;
	struct {
		struct wl_signal change;
	} events;

	struct wlr_backend *backend;
	struct wlr_output *wlr_output;
};

bool output_init(struct output *output, struct wl_display *display);
void output_finish(struct output *output);

void output_set_mode(struct output *output, const struct mws_msg_output *mode);
/* Tells a surface that it is on this output, and at what scale to draw. Cheap to repeat. */
void output_enter(const struct output *output, struct wlr_surface *surface);
