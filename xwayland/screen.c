#include "xwayland/screen.h"

#include "protocol/util/macros.h"
#include <wlr/backend/headless.h>

static uint16_t grow(uint16_t side, int pixels, int scale, int own_scale)
{
	return MWS_CLAMP((pixels * scale + own_scale / 2) / own_scale, side, MWS_MAX_WINDOW_SIDE);
}

void x11_screen_follow(struct x11_screen *screen, const struct outputs *outputs)
{
	struct mws_msg_output mode = { 0 };
	for (size_t i = 0; i < outputs->count; i++)
		mode.scale = MWS_MAX(mode.scale, outputs->list[i].mode.scale);
	for (size_t i = 0; i < outputs->count; i++) {
		const struct mws_msg_output *monitor = &outputs->list[i].mode;
		mode.width = grow(mode.width, monitor->width, mode.scale, monitor->scale);
		mode.height = grow(mode.height, monitor->height, mode.scale, monitor->scale);
		mode.refresh_mhz = MWS_MAX(mode.refresh_mhz, monitor->refresh_mhz);
	}
	screen->mode = mode;
	output_commit(screen->wlr_output, &mode);
}

bool x11_screen_init(struct x11_screen *screen, struct wl_display *display,
		     const struct outputs *outputs)
{
	screen->wlr_output = wlr_headless_add_output(outputs->backend, 1, 1);
	if (!screen->wlr_output)
		return false;
	wlr_output_set_name(screen->wlr_output, "MWS");
	x11_screen_follow(screen, outputs);
	wlr_output_create_global(screen->wlr_output, display);
	return true;
}
