#include "client/mwsc/display/sdl/desktop.h"

#include <X11/extensions/XInput2.h>

struct window *desktop_find_xid(const struct desktop *desktop, Window xid)
{
	struct window *window;
	wl_list_for_each(window, &desktop->windows, link)
		if (window->sdl && window->xid == xid)
			return window;
	return NULL;
}

struct window *desktop_find_id(const struct desktop *desktop, uint32_t window_id)
{
	const struct mws_window *remote = mws_windows_find(desktop->display.windows, window_id);
	struct window *window = remote ? remote->data : NULL;
	return window && window->sdl ? window : NULL;
}

static struct mws_msg_output describe_output(const struct desktop *desktop, SDL_DisplayID id)
{
	SDL_Rect box = { 0 };
	SDL_GetDisplayBounds(id, &box);
	const SDL_DisplayMode *mode = SDL_GetDesktopDisplayMode(id);
	float hz = mode && mode->refresh_rate >= 1 ? MWS_MIN(mode->refresh_rate, 1000) : 60;
	return (struct mws_msg_output){
		.width = MWS_CLAMP(box.w, 1, MWS_MAX_WINDOW_SIDE),
		.height = MWS_CLAMP(box.h, 1, MWS_MAX_WINDOW_SIDE),
		.scale = desktop->scale,
		.refresh_mhz = hz * 1000,
		.decorates = true,
		.x = desktop_to_logical(desktop, box.x),
		.y = desktop_to_logical(desktop, box.y),
	};
}

void desktop_announce_outputs(struct desktop *desktop)
{
	long scale =
		SDL_lroundf(SDL_GetDisplayContentScale(SDL_GetPrimaryDisplay()) * MWS_SCALE_ONE);
	desktop->scale = MWS_CLAMP(scale, MWS_SCALE_ONE, 8 * MWS_SCALE_ONE);
	desktop->screen = (SDL_Rect){ 0, 0, 1, 1 };
	int count = 0;
	SDL_DisplayID *ids = SDL_GetDisplays(&count);
	count = MWS_MIN(count, MWS_MAX_OUTPUTS);
	for (int i = 0; i < count; i++) {
		struct mws_msg msg = { .type = MWS_OUTPUT,
				       .output = describe_output(desktop, ids[i]) };
		SDL_Rect box = { 0 };
		SDL_GetDisplayBounds(ids[i], &box);
		SDL_GetRectUnion(&box, &desktop->screen, &desktop->screen);
		msg.output.index = i;
		msg.output.more = i + 1 < count;
		display_send(&desktop->display, &msg);
	}
	SDL_free(ids);
}

uint8_t desktop_get_output(const struct window *window)
{
	SDL_DisplayID id = SDL_GetDisplayForWindow(window->sdl), *ids = SDL_GetDisplays(NULL);
	uint8_t output = 0;
	for (int i = 0; ids && ids[i] && i < MWS_MAX_OUTPUTS; i++)
		if (ids[i] == id)
			output = i + 1;
	SDL_free(ids);
	return output;
}

/*
 * SDL's account of the pointer stops at a window's edge, and its kind of grab would bar a menu's.
 * So we read the plain events, which the X server also makes of touches and pens.
 */
static void select_core_pointer(Display *x11, Window xid)
{
	XIEventMask none[] = { { .deviceid = XIAllDevices }, { .deviceid = XIAllMasterDevices } };
	int unused;
	if (XQueryExtension(x11, "XInputExtension", &unused, &unused, &unused))
		XISelectEvents(x11, xid, none, MWS_LENGTH(none));
	XWindowAttributes attributes;
	if (XGetWindowAttributes(x11, xid, &attributes))
		XSelectInput(x11, xid,
			     attributes.your_event_mask | ButtonPressMask | ButtonReleaseMask |
				     PointerMotionMask);
}

bool window_open(struct window *window, SDL_PropertiesID properties)
{
	struct desktop *desktop = window->desktop;
	/* SDL would wait for it to be mapped, which a window manager may put off for ever. */
	SDL_SetBooleanProperty(properties, SDL_PROP_WINDOW_CREATE_HIDDEN_BOOLEAN, true);
	window->sdl = SDL_CreateWindowWithProperties(properties);
	SDL_DestroyProperties(properties);
	if (!window->sdl) {
		struct mws_error error;
		mws_fail(&error, "cannot open a window: %s", SDL_GetError());
		display_finish(&desktop->display, &error);
		return false;
	}
	window->xid = SDL_GetNumberProperty(SDL_GetWindowProperties(window->sdl),
					    SDL_PROP_WINDOW_X11_WINDOW_NUMBER, 0);
	select_core_pointer(desktop->x11, window->xid);
	SDL_SetCursor(NULL); /* gives it the present one */
	return true;
}

bool window_measure(struct window *window)
{
	const struct desktop *desktop = window->desktop;
	const struct mws_msg_draw_shape *shape = &window->canvas.shape;
	int width = desktop_to_pixels(desktop, shape->geometry_width);
	int height = desktop_to_pixels(desktop, shape->geometry_height);
	width = MWS_CLAMP(width, 1, desktop->screen.w);
	height = MWS_CLAMP(height, 1, desktop->screen.h);
	bool changed = width != window->width || height != window->height;
	window->width = width;
	window->height = height;
	return changed;
}

void window_send_state(struct window *window)
{
	window->state.serial++;
	display_send(&window->desktop->display,
		     &(struct mws_msg){ .type = MWS_WINDOW_STATE, .window_state = window->state });
}
