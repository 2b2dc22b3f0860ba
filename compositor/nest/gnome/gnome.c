#include "compositor/nest/gnome/gnome.h"

#include "compositor/nest/bus.h"
#include "compositor/nest/connection.h"
#include "compositor/nest/gnome/clipboard.h"
#include "compositor/nest/gnome/defaults.h"
#include "compositor/nest/gnome/screen.h"
#include "xdg-shell-client.h"
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#define SESSION_MANAGER "org.gnome.SessionManager"

struct gnome {
	struct wl_event_loop *loop;
	const char *folder;
	struct connection connection;
	struct window window;
	struct remote remote;
	struct clipboard clipboard;
	struct input input;
	struct screen *screen; /* null while Mutter gives none */
	int whole_scale, keymap_count;
	bool over;
};

static struct box handle_draw(void *data, cairo_t *cr, int width, int height, bool fresh)
{
	struct gnome *gnome = data;
	cairo_identity_matrix(cr);
	if (gnome->screen)
		screen_draw(gnome->screen, cr);
	/* Mutter's damage is in units that depend on its settings, and the session compares anyway.
	 */
	return (struct box){ 0, 0, INT16_MAX, INT16_MAX };
}

static void log_out(void *data)
{
	struct gnome *gnome = data;
	gnome->over = true;
}

static void handle_damaged(void *data)
{
	struct gnome *gnome = data;
	gnome->window.stale = true;
}

static void handle_cursor(void *data, const struct cursor_image *image)
{
	struct gnome *gnome = data;
	input_set_cursor(&gnome->input, image);
}

static void handle_stopped(void *data)
{
	struct gnome *gnome = data;
	screen_destroy(gnome->screen);
	gnome->screen = NULL;
	board_disconnect(&gnome->clipboard.board);
}

static void handle_started(void *data, uint32_t node_id)
{
	static const struct screen_listener listener = { handle_damaged, handle_cursor };
	struct gnome *gnome = data;
	struct mws_error error;
	screen_destroy(gnome->screen);
	gnome->screen = screen_create(gnome->loop, node_id, &listener, gnome, &error);
	if (!gnome->screen)
		mws_log(MWS_LOG_ERROR, "%s", error.text);
	clipboard_connect(&gnome->clipboard);
}

/* The little of gnome-session that the shell needs. */

static int handle_logout(sd_bus_message *call, void *data, sd_bus_error *error)
{
	log_out(data);
	return sd_bus_reply_method_return(call, "");
}

static int handle_can_shut_down(sd_bus_message *call, void *data, sd_bus_error *error)
{
	return sd_bus_reply_method_return(call, "b", false);
}

static int handle_setenv(sd_bus_message *call, void *data, sd_bus_error *error)
{
	const char *name, *value;
	if (sd_bus_message_read(call, "ss", &name, &value) > 0)
		bus_export(sd_bus_message_get_bus(call), name, value);
	return sd_bus_reply_method_return(call, "");
}

static const sd_bus_vtable vtable[] = {
	SD_BUS_VTABLE_START(0),
	SD_BUS_METHOD("Logout", "u", "", handle_logout, 0),
	SD_BUS_METHOD("CanShutdown", "", "b", handle_can_shut_down, 0),
	SD_BUS_METHOD("Setenv", "ss", "", handle_setenv, 0),
	SD_BUS_VTABLE_END,
};

static void set_number(const struct gnome *gnome, const char *schema, const char *key, int number)
{
	char text[16];
	snprintf(text, sizeof(text), "%d", number);
	defaults_set(gnome->folder, schema, key, text);
}

/* The shell compiles a keymap only if its names have changed. Any model gives the terminal's. */
void gnome_reload_keymap(struct gnome *gnome)
{
	set_number(gnome, "desktop.input-sources", "xkb-model", ++gnome->keymap_count);
}

bool gnome_prepare(struct gnome *gnome)
{
	struct window *window = &gnome->window;
	struct mws_error error;
	if (!window_update(window, &error)) {
		mws_log(MWS_LOG_ERROR, "%s", error.text);
		window->stale = false;
	}
	int whole_scale = MWS_MAX(lround((double)window->scale / MWS_SCALE_ONE), 1);
	if (whole_scale != gnome->whole_scale)
		set_number(gnome, "desktop.interface", "scaling-factor", whole_scale);
	gnome->whole_scale = whole_scale;
	if (gnome->screen && window->buffer)
		screen_resize(gnome->screen, cairo_image_surface_get_width(window->image),
			      cairo_image_surface_get_height(window->image));
	connection_flush(&gnome->connection);
	return !gnome->over && !gnome->connection.lost;
}

struct gnome *gnome_create(struct wl_event_loop *loop, sd_bus *bus, const char *folder,
			   struct board *outer, struct mws_error *error)
{
	static const struct window_listener window_listener = { handle_draw, log_out, NULL };
	static const struct remote_listener remote_listener = { handle_started, handle_stopped };
	static struct gnome gnome;
	gnome = (struct gnome){ .loop = loop, .folder = folder };
	mws_fail(error, "out of memory or descriptors");
	if (!connection_open(&gnome.connection, loop, wl_display_connect(NULL)) ||
	    !window_init(&gnome.window, gnome.connection.display, "org.gnome.Shell", 1280, 800,
			 &window_listener, &gnome, error) ||
	    !remote_init(&gnome.remote, loop, bus, &remote_listener, &gnome) ||
	    !clipboard_init(&gnome.clipboard, &gnome.remote, outer) ||
	    sd_bus_add_object_vtable(bus, NULL, "/org/gnome/SessionManager", SESSION_MANAGER,
				     vtable, &gnome) < 0 ||
	    sd_bus_request_name(bus, SESSION_MANAGER, 0) < 0)
		return NULL;
	xdg_toplevel_set_title(gnome.window.toplevel, "GNOME");
	input_init(&gnome.input, &gnome.window, &gnome.remote);
	/* Mutter shows a locked screen to no remote desktop, so nobody could unlock it. */
	defaults_set(folder, "desktop.lockdown", "disable-lock-screen", "true");
	defaults_set(folder, "shell", "always-show-log-out", "true");
	/* The shell does not start without a system bus, and a container has none. */
	const char *address = getenv("DBUS_SESSION_BUS_ADDRESS");
	sd_bus *system_bus = NULL;
	if (address && sd_bus_open_system(&system_bus) < 0)
		setenv("DBUS_SYSTEM_BUS_ADDRESS", address, 1);
	sd_bus_close_unref(system_bus);
	return &gnome;
}
