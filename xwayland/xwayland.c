#include "xwayland/xwayland.h"

#include "compositor/session/hook.h"
#include "xwayland/request.h"
#include "xwayland/screen.h"
#include "xwayland/server.h"
#include "xwayland/x11_window.h"
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <wlr/types/wlr_output.h>
#include <wlr/xcursor.h>
#include <wlr/xwayland.h>
#include <wlr/xwayland/shell.h>

enum {
	BASE_DPI = 96,
	BASE_CURSOR_SIZE = 24,
};

struct xwayland {
	struct x11_server server;
	struct x11_screen screen;
	struct wlr_xwayland *wlr;
	struct x11_desktop desktop;

	struct wl_listener start;
	struct wl_listener ready;
	struct wl_listener new_surface;
	struct wl_listener output_change;
};

static bool filter_global(const struct wl_client *client, const struct wl_global *global,
			  void *data)
{
	const struct xwayland *xwayland = data;
	bool is_screen = global == xwayland->screen.wlr_output->global;
	if (client != xwayland->server.wlr.client)
		return !is_screen && global != xwayland->wlr->shell_v1->global;
	/* Without logical sizes, Xwayland's screen has the monitor's own pixels: text is sharp. */
	const char *name = wl_global_get_interface(global)->name;
	return is_screen ||
		(strcmp(name, "wl_output") != 0 && strcmp(name, "zxdg_output_manager_v1") != 0);
}

/* X11 toolkits read their scale from the root window's resources. */
static void announce_scale(struct xwayland *xwayland)
{
	xcb_connection_t *connection = wlr_xwayland_get_xwm_connection(xwayland->wlr);
	if (!connection)
		return;
	int scale = xwayland->screen.mode.scale;
	char resources[64];
	int length = snprintf(resources, sizeof(resources), "Xft.dpi:\t%d\nXcursor.size:\t%d\n",
			      BASE_DPI * scale / MWS_SCALE_ONE,
			      BASE_CURSOR_SIZE * scale / MWS_SCALE_ONE);
	xcb_window_t root = xcb_setup_roots_iterator(xcb_get_setup(connection)).data->root;
	xcb_change_property(connection, XCB_PROP_MODE_REPLACE, root, XCB_ATOM_RESOURCE_MANAGER,
			    XCB_ATOM_STRING, 8, length, resources);
	xcb_flush(connection);
}

/* For windows that name no cursor, which would otherwise get X11's cross. */
static void set_root_cursor(struct xwayland *xwayland)
{
	int scale = xwayland->screen.mode.scale;
	struct wlr_xcursor_theme *theme = wlr_xcursor_theme_load(
		getenv("XCURSOR_THEME"), BASE_CURSOR_SIZE * scale / MWS_SCALE_ONE);
	if (!theme)
		return;
	const struct wlr_xcursor *cursor = wlr_xcursor_theme_get_cursor(theme, "default");
	if (cursor) {
		const struct wlr_xcursor_image *image = cursor->images[0];
		wlr_xwayland_set_cursor(xwayland->wlr, image->buffer,
					image->width * sizeof(uint32_t), image->width,
					image->height, image->hotspot_x, image->hotspot_y);
	}
	wlr_xcursor_theme_destroy(theme);
}

static void handle_start(struct wl_listener *listener, void *data)
{
	struct xwayland *xwayland = wl_container_of(listener, xwayland, start);
	/* Each time, since wlroots forgets the seat when Xwayland goes. */
	wlr_xwayland_set_seat(xwayland->wlr, xwayland->desktop.seat->wlr_seat);
}

/* wlroots passes this handler no data of ours, and a session has one Xwayland. */
static struct x11_catcher *the_catcher;

static int handle_x11_event(struct wlr_xwm *xwm, xcb_generic_event_t *event)
{
	return x11_catcher_handle(the_catcher, event);
}

static void handle_ready(struct wl_listener *listener, void *data)
{
	struct xwayland *xwayland = wl_container_of(listener, xwayland, ready);
	struct x11_desktop *desktop = &xwayland->desktop;
	desktop->connection = wlr_xwayland_get_xwm_connection(xwayland->wlr);
	desktop->icon_atom = x11_find_atom(desktop->connection, "_NET_WM_ICON");
	desktop->ping_atom = x11_find_atom(desktop->connection, "_NET_WM_PING");
	x11_catcher_finish(&desktop->catcher);
	x11_catcher_init(&desktop->catcher, desktop->connection, desktop->seat->wlr_seat);
	announce_scale(xwayland);
	set_root_cursor(xwayland);
}

static void handle_output_change(struct wl_listener *listener, void *data)
{
	struct xwayland *xwayland = wl_container_of(listener, xwayland, output_change);
	x11_screen_follow(&xwayland->screen, xwayland->desktop.windows->outputs);
	announce_scale(xwayland);
}

static void handle_new_surface(struct wl_listener *listener, void *data)
{
	struct xwayland *xwayland = wl_container_of(listener, xwayland, new_surface);
	x11_window_create(data, &xwayland->desktop);
}

struct xwayland *xwayland_create(struct wl_display *display, struct surfaces *surfaces,
				 struct windows *windows, struct seat *seat,
				 struct mws_error *error)
{
	mws_fail(error, "no memory for X11");
	struct xwayland *xwayland = calloc(1, sizeof(*xwayland));
	if (!xwayland || !x11_server_init(&xwayland->server, display, error)) {
		free(xwayland);
		return NULL;
	}
	xwayland->wlr = wlr_xwayland_create_with_server(display, surfaces->compositor,
							&xwayland->server.wlr);
	if (!xwayland->wlr ||
	    !(xwayland->wlr->shell_v1 = wlr_xwayland_shell_v1_create(display, 1)) ||
	    !x11_screen_init(&xwayland->screen, display, windows->outputs)) {
		wlr_xwayland_destroy(xwayland->wlr);
		x11_server_finish(&xwayland->server);
		free(xwayland);
		return NULL;
	}
	xwayland->desktop = (struct x11_desktop){ .windows = windows, .seat = seat };
	wl_list_init(&xwayland->desktop.toplevels);
	the_catcher = &xwayland->desktop.catcher;
	xwayland->wlr->user_event_handler = handle_x11_event;
	windows->x11_client = &xwayland->server.wlr.client;
	windows->x11_screen = &xwayland->screen.mode;
	wl_display_set_global_filter(display, filter_global, xwayland);
	hook(&xwayland->server.wlr.events.start, &xwayland->start, handle_start);
	hook(&xwayland->wlr->events.ready, &xwayland->ready, handle_ready);
	hook(&xwayland->wlr->events.new_surface, &xwayland->new_surface, handle_new_surface);
	hook(&windows->outputs->events.change, &xwayland->output_change, handle_output_change);
	setenv("DISPLAY", xwayland->wlr->display_name, 1);
	return xwayland;
}

void xwayland_destroy(struct xwayland *xwayland)
{
	if (!xwayland)
		return;
	wl_display_set_global_filter(xwayland->wlr->wl_display, NULL, NULL);
	xwayland->desktop.windows->x11_client = NULL;
	unhook(&xwayland->start);
	unhook(&xwayland->ready);
	unhook(&xwayland->new_surface);
	unhook(&xwayland->output_change);
	x11_server_finish(&xwayland->server);
	wlr_xwayland_destroy(xwayland->wlr);
	x11_catcher_finish(&xwayland->desktop.catcher);
	free(xwayland);
}
