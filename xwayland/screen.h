/*
 * X11 has one screen and one scale, whatever the monitors. So Xwayland is shown an output of its
 * own: at the sharpest monitor's scale, and large enough to fill any of them.
 */
#pragma once

#include "compositor/session/outputs.h"

struct x11_screen {
	struct mws_msg_output mode;
	struct wlr_output *wlr_output;
};

bool x11_screen_init(struct x11_screen *screen, struct wl_display *display,
		     const struct outputs *outputs);
void x11_screen_follow(struct x11_screen *screen, const struct outputs *outputs);
