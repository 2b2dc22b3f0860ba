#include "client/mwsc/display/sdl/toplevel.h"

#include <X11/Xutil.h>

enum {
	/* A program that draws its own frame keeps its handles in the shadow, which we cut off. */
	HANDLE_WIDTH = 4,
	EDGE_TOP = 1,
	EDGE_BOTTOM = 2,
	EDGE_LEFT = 4,
	EDGE_RIGHT = 8,
	FIXED_SIZE = SDL_WINDOW_MAXIMIZED | SDL_WINDOW_FULLSCREEN,
};

static bool wants_frame(const struct window *window)
{
	return window->remote->info.states & MWS_STATE_DECORATED;
}

static void set_limits(const struct window *window)
{
	const struct desktop *desktop = window->desktop;
	const struct mws_msg_configure_window *info = &window->remote->info;
	int wanted[] = { MWS_MIN(desktop_to_pixels(desktop, info->min_width), desktop->screen.w),
			 MWS_MIN(desktop_to_pixels(desktop, info->min_height), desktop->screen.h),
			 desktop_to_pixels(desktop, info->max_width),
			 desktop_to_pixels(desktop, info->max_height) };
	int now[MWS_LENGTH(wanted)] = { 0 };
	SDL_GetWindowMinimumSize(window->sdl, &now[0], &now[1]);
	SDL_GetWindowMaximumSize(window->sdl, &now[2], &now[3]);
	if (SDL_memcmp(wanted, now, sizeof(now)) == 0)
		return;
	/* SDL checks each limit against the other. */
	SDL_SetWindowMaximumSize(window->sdl, 0, 0);
	SDL_SetWindowMinimumSize(window->sdl, wanted[0], wanted[1]);
	SDL_SetWindowMaximumSize(window->sdl, wanted[2], wanted[3]);
}

static void set_icon(struct window *window)
{
	const struct mws_window *remote = window->remote;
	if (window->toplevel.icon_serial == remote->icon_serial)
		return;
	window->toplevel.icon_serial = remote->icon_serial;
	uint32_t pixels[MWS_LENGTH(remote->icon)];
	int side = remote->icon_side;
	SDL_memcpy(pixels, remote->icon, sizeof(pixels));
	display_unpremultiply(pixels, side * side);
	SDL_Surface *icon = SDL_CreateSurfaceFrom(side, side, SDL_PIXELFORMAT_ARGB8888, pixels,
						  side * sizeof(uint32_t));
	if (icon && side)
		SDL_SetWindowIcon(window->sdl, icon);
	SDL_DestroySurface(icon);
}

void toplevel_describe(struct window *window)
{
	struct mws_window *remote = window->remote;
	Display *x11 = window->desktop->x11;
	if (window->sdl) {
		char title[DISPLAY_TITLE_SIZE];
		display_get_title(&window->desktop->display, remote, title);
		SDL_SetWindowTitle(window->sdl, title);
		XSetClassHint(x11, window->xid, &(XClassHint){ remote->app_id, remote->app_id });
		/* With SDL's own parents, a dialog would be destroyed along with its owner. */
		const struct window *parent = remote->parent ? remote->parent->data : NULL;
		if (parent && parent->sdl)
			XSetTransientForHint(x11, window->xid, parent->xid);
		set_icon(window);
		set_limits(window);
		/* SDL spins until the window can be seen. */
		if (!(window->state.states & MWS_STATE_HIDDEN) && window->toplevel.mapped)
			SDL_SetWindowBordered(window->sdl, wants_frame(window));
	}
	toplevel_report(window, !window->state.serial);
}

void toplevel_report(struct window *window, bool always)
{
	const struct desktop *desktop = window->desktop;
	struct mws_msg_window_state *state = &window->state, last = *state;
	uint32_t wishes = window->remote->info.states;
	state->states = wishes & (MWS_STATE_DECORATED | MWS_STATE_MAXIMIZED | MWS_STATE_FULLSCREEN);
	if (window->toplevel.mapped) {
		SDL_WindowFlags flags = SDL_GetWindowFlags(window->sdl);
		state->states = (wishes & MWS_STATE_DECORATED) |
			(flags & SDL_WINDOW_MAXIMIZED ? MWS_STATE_MAXIMIZED : 0) |
			(flags & SDL_WINDOW_FULLSCREEN ? MWS_STATE_FULLSCREEN : 0) |
			(flags & SDL_WINDOW_INPUT_FOCUS ? MWS_STATE_ACTIVATED : 0) |
			(flags & (SDL_WINDOW_HIDDEN | SDL_WINDOW_MINIMIZED) ? MWS_STATE_HIDDEN : 0);
		state->output = desktop_get_output(window);
		int width = 0, height = 0;
		SDL_GetWindowSize(window->sdl, &width, &height);
		state->width = MWS_MIN(desktop_to_logical(desktop, width), MWS_MAX_WINDOW_SIDE);
		state->height = MWS_MIN(desktop_to_logical(desktop, height), MWS_MAX_WINDOW_SIDE);
	}
	bool resized = state->width != last.width || state->height != last.height;
	if (always || resized || state->states != last.states || state->output != last.output)
		window_send_state(window);
	if (resized)
		window->toplevel.resize_serial = state->serial;
}

static void open_window(struct window *window)
{
	uint32_t wishes = window->remote->info.states;
	SDL_PropertiesID properties = SDL_CreateProperties();
	SDL_SetNumberProperty(properties, SDL_PROP_WINDOW_CREATE_WIDTH_NUMBER, window->width);
	SDL_SetNumberProperty(properties, SDL_PROP_WINDOW_CREATE_HEIGHT_NUMBER, window->height);
	SDL_SetNumberProperty(properties, SDL_PROP_WINDOW_CREATE_FLAGS_NUMBER,
			      SDL_WINDOW_RESIZABLE |
				      (wants_frame(window) ? 0 : SDL_WINDOW_BORDERLESS) |
				      (wishes & MWS_STATE_MAXIMIZED ? SDL_WINDOW_MAXIMIZED : 0) |
				      (wishes & MWS_STATE_FULLSCREEN ? SDL_WINDOW_FULLSCREEN : 0));
	if (!window_open(window, properties))
		return;
	toplevel_describe(window);
	XMapRaised(window->desktop->x11, window->xid);
}

void toplevel_fit(struct window *window)
{
	const struct mws_msg_draw_shape *shape = &window->canvas.shape;
	bool changed = window_measure(window);
	/* An answer that snaps to a grid must not fight the hand that is dragging the frame. */
	if (!window->sdl)
		open_window(window);
	else if (changed && !window->toplevel.resize_serial &&
		 !(SDL_GetWindowFlags(window->sdl) & FIXED_SIZE))
		SDL_SetWindowSize(window->sdl, window->width, window->height);
	if (shape->state_serial >= window->toplevel.resize_serial)
		window->toplevel.resize_serial = 0;
}

static void focus_if_unmanaged(const struct window *window)
{
	Display *x11 = window->desktop->x11;
	XWindowAttributes root;
	if (XGetWindowAttributes(x11, DefaultRootWindow(x11), &root) &&
	    !(root.all_event_masks & SubstructureRedirectMask))
		XSetInputFocus(x11, window->xid, RevertToPointerRoot, CurrentTime);
}

void toplevel_note_mapped(struct window *window)
{
	window->toplevel.mapped = true;
	focus_if_unmanaged(window);
}

/* With no edges, a move. */
static void start_drag(struct window *window, unsigned edges)
{
	/* _NET_WM_MOVERESIZE counts clockwise from the top left corner. */
	static const long directions[] = {
		[EDGE_TOP | EDGE_LEFT] = 0,
		[EDGE_TOP] = 1,
		[EDGE_TOP | EDGE_RIGHT] = 2,
		[EDGE_RIGHT] = 3,
		[EDGE_BOTTOM | EDGE_RIGHT] = 4,
		[EDGE_BOTTOM] = 5,
		[EDGE_BOTTOM | EDGE_LEFT] = 6,
		[EDGE_LEFT] = 7,
		[0] = 8,
	};
	Display *x11 = window->desktop->x11;
	Window root, child;
	int x, y, unused;
	unsigned held;
	/* The request is a round trip late, and the window manager would wait for a release. */
	if (!XQueryPointer(x11, window->xid, &root, &child, &x, &y, &unused, &unused, &held) ||
	    !(held & Button1Mask))
		return;
	XUngrabPointer(x11, CurrentTime);
	XEvent event = { .xclient = {
				 .type = ClientMessage,
				 .window = window->xid,
				 .message_type = XInternAtom(x11, "_NET_WM_MOVERESIZE", False),
				 .format = 32,
				 .data.l = { x, y, directions[edges], Button1, 1 },
			 } };
	XSendEvent(x11, root, False, SubstructureRedirectMask | SubstructureNotifyMask, &event);
	pointer_leave(&window->desktop->pointer);
}

bool toplevel_take_press(struct window *window, int x, int y)
{
	SDL_WindowFlags flags = SDL_GetWindowFlags(window->sdl);
	if (!(flags & SDL_WINDOW_INPUT_FOCUS))
		focus_if_unmanaged(window);
	const struct mws_msg_draw_shape *shape = &window->canvas.shape;
	if (wants_frame(window) || flags & FIXED_SIZE || shape->geometry_x <= 0)
		return false;
	int width = 0, height = 0, handle = desktop_to_pixels(window->desktop, HANDLE_WIDTH);
	SDL_GetWindowSize(window->sdl, &width, &height);
	unsigned edges = y < handle ? EDGE_TOP : y >= height - handle ? EDGE_BOTTOM : 0;
	edges |= x < handle ? EDGE_LEFT : x >= width - handle ? EDGE_RIGHT : 0;
	if (edges)
		start_drag(window, edges);
	return edges;
}

void toplevel_request(struct window *window, const struct mws_msg_window_request *request)
{
	const struct desktop *desktop = window->desktop;
	const struct mws_msg_draw_shape *shape = &window->canvas.shape;
	uint32_t unused;
	/* The server moves nothing unless the user has just pressed something. */
	bool caused = input_find_press(&desktop->input, request->input_serial, &unused);
	if (!window->sdl)
		return;
	switch (request->action) {
	case MWS_ACTION_MAXIMIZE:
		SDL_MaximizeWindow(window->sdl);
		break;
	case MWS_ACTION_UNMAXIMIZE:
		SDL_RestoreWindow(window->sdl);
		break;
	case MWS_ACTION_FULLSCREEN:
	case MWS_ACTION_UNFULLSCREEN:
		SDL_SetWindowFullscreen(window->sdl, request->action == MWS_ACTION_FULLSCREEN);
		break;
	case MWS_ACTION_MINIMIZE:
		SDL_MinimizeWindow(window->sdl);
		break;
	case MWS_ACTION_MOVE:
	case MWS_ACTION_RESIZE:
		if (caused)
			start_drag(window, request->action == MWS_ACTION_MOVE ? 0 : request->edges);
		break;
	case MWS_ACTION_MENU:
		if (!caused)
			break;
		XUngrabPointer(desktop->x11, CurrentTime);
		SDL_ShowWindowSystemMenu(
			window->sdl, desktop_to_pixels(desktop, request->x - shape->geometry_x),
			desktop_to_pixels(desktop, request->y - shape->geometry_y));
		break;
	case MWS_ACTION_ACTIVATE:
		if (caused && desktop->keyboard.window_id)
			SDL_RaiseWindow(window->sdl);
		else
			SDL_FlashWindow(window->sdl, SDL_FLASH_UNTIL_FOCUSED);
		break;
	default:
		break;
	}
}
