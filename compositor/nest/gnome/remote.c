#include "compositor/nest/gnome/remote.h"

#include "protocol/util/log.h"
#include <stdio.h>
#include <string.h>

#define SCREEN_CAST "org.gnome.Mutter.ScreenCast"
#define DISPLAY_CONFIG "org.gnome.Mutter.DisplayConfig"

enum {
	CURSOR_AS_METADATA = 2,
	LAYOUT_LOGICAL = 1,
	RETRY_MS = 1000,
};

void remote_tell(const struct remote *remote, const char *method, const char *types, ...)
{
	va_list args;
	va_start(args, types);
	if (*remote->session)
		sd_bus_call_method_asyncv(remote->bus, NULL, REMOTE_DESKTOP, remote->session,
					  REMOTE_SESSION, method, NULL, NULL, types, args);
	va_end(args);
}

static void stop(struct remote *remote)
{
	remote_tell(remote, "Stop", "");
	*remote->session = *remote->stream = '\0';
	remote->call = sd_bus_slot_unref(remote->call);
	remote->listener->stopped(remote->data);
	wl_event_source_timer_update(remote->timer, RETRY_MS);
}

/* Reads the answer to a step of the start. */
static bool read_text(struct remote *remote, sd_bus_message *reply, char type, char text[256])
{
	const sd_bus_error *error = sd_bus_message_get_error(reply);
	const char *answer;
	remote->call = sd_bus_slot_unref(remote->call);
	if (sd_bus_message_read_basic(reply, type, &answer) > 0 &&
	    snprintf(text, 256, "%s", answer) < 256)
		return true;
	mws_log(MWS_LOG_ERROR, "GNOME Shell does not give its screen: %s",
		error ? error->message : "its answer is malformed");
	stop(remote);
	return false;
}

/* The steps, last first. None may wait, since the shell waits for us as its session manager. */

static int handle_monitor(sd_bus_message *reply, void *data, sd_bus_error *error)
{
	struct remote *remote = data;
	if (read_text(remote, reply, 'o', remote->stream))
		remote_tell(remote, "Start", "");
	return 0;
}

static int handle_cast(sd_bus_message *reply, void *data, sd_bus_error *error)
{
	struct remote *remote = data;
	char cast[256];
	if (read_text(remote, reply, 'o', cast))
		sd_bus_call_method_async(remote->bus, &remote->call, SCREEN_CAST, cast,
					 SCREEN_CAST ".Session", "RecordVirtual", handle_monitor,
					 remote, "a{sv}", 2, "cursor-mode", "u", CURSOR_AS_METADATA,
					 "is-platform", "b", true);
	return 0;
}

static int handle_id(sd_bus_message *reply, void *data, sd_bus_error *error)
{
	struct remote *remote = data;
	char id[256];
	sd_bus_message_enter_container(reply, 'v', "s");
	if (read_text(remote, reply, 's', id))
		sd_bus_call_method_async(remote->bus, &remote->call, SCREEN_CAST,
					 "/org/gnome/Mutter/ScreenCast", SCREEN_CAST,
					 "CreateSession", handle_cast, remote, "a{sv}", 1,
					 "remote-desktop-session-id", "s", id);
	return 0;
}

static int handle_session(sd_bus_message *reply, void *data, sd_bus_error *error)
{
	struct remote *remote = data;
	if (read_text(remote, reply, 'o', remote->session))
		sd_bus_call_method_async(remote->bus, &remote->call, REMOTE_DESKTOP,
					 remote->session, DBUS_PROPERTIES, "Get", handle_id, remote,
					 "ss", REMOTE_SESSION, "SessionId");
	return 0;
}

static int start(void *data)
{
	struct remote *remote = data;
	if (!*remote->session && !remote->call)
		sd_bus_call_method_async(remote->bus, &remote->call, REMOTE_DESKTOP,
					 "/org/gnome/Mutter/RemoteDesktop", REMOTE_DESKTOP,
					 "CreateSession", handle_session, remote, "");
	return 0;
}

static int handle_shell(sd_bus_message *signal, void *data, sd_bus_error *error)
{
	const char *name, *before, *owner;
	return sd_bus_message_read(signal, "sss", &name, &before, &owner) > 0 && *owner
		? start(data)
		: 0;
}

static int handle_stream(sd_bus_message *signal, void *data, sd_bus_error *error)
{
	struct remote *remote = data;
	uint32_t node_id;
	if (strcmp(sd_bus_message_get_path(signal), remote->stream) == 0 &&
	    sd_bus_message_read(signal, "u", &node_id) > 0)
		remote->listener->started(remote->data, node_id);
	return 0;
}

static int handle_closed(sd_bus_message *signal, void *data, sd_bus_error *error)
{
	struct remote *remote = data;
	if (strcmp(sd_bus_message_get_path(signal), remote->session) == 0)
		stop(remote);
	return 0;
}

static void read_layout_mode(void *data, const char *key, sd_bus_message *value)
{
	if (strcmp(key, "layout-mode") == 0)
		sd_bus_message_read(value, "u", data);
}

static int handle_monitors(sd_bus_message *reply, void *data, sd_bus_error *error)
{
	struct remote *remote = data;
	double scale = 1;
	uint32_t mode = 0;
	sd_bus_message_skip(reply, "ua((ssss)a(siiddada{sv})a{sv})");
	sd_bus_message_enter_container(reply, 'a', "(iiduba(ssss)a{sv})");
	while (sd_bus_message_enter_container(reply, 'r', "iiduba(ssss)a{sv}") > 0) {
		sd_bus_message_read(reply, "iid", NULL, NULL, &scale);
		sd_bus_message_skip(reply, "uba(ssss)a{sv}");
		sd_bus_message_exit_container(reply);
	}
	sd_bus_message_exit_container(reply);
	mws_dbus_read_dict(reply, read_layout_mode, &mode);
	remote->unit = mode == LAYOUT_LOGICAL && scale > 0 ? scale : 1;
	return 0;
}

static int handle_monitors_change(sd_bus_message *signal, void *data, sd_bus_error *error)
{
	sd_bus_call_method_async(sd_bus_message_get_bus(signal), NULL, DISPLAY_CONFIG,
				 sd_bus_message_get_path(signal), DISPLAY_CONFIG, "GetCurrentState",
				 handle_monitors, data, "");
	return 0;
}

bool remote_init(struct remote *remote, struct wl_event_loop *loop, sd_bus *bus,
		 const struct remote_listener *listener, void *data)
{
	*remote = (struct remote){ .bus = bus,
				   .unit = 1,
				   .timer = wl_event_loop_add_timer(loop, start, remote),
				   .listener = listener,
				   .data = data };
	return remote->timer &&
		mws_dbus_watch_name(bus, NULL, REMOTE_DESKTOP, handle_shell, remote) &&
		sd_bus_match_signal(bus, NULL, NULL, NULL, SCREEN_CAST ".Stream",
				    "PipeWireStreamAdded", handle_stream, remote) >= 0 &&
		sd_bus_match_signal(bus, NULL, NULL, NULL, DISPLAY_CONFIG, "MonitorsChanged",
				    handle_monitors_change, remote) >= 0 &&
		sd_bus_match_signal(bus, NULL, NULL, NULL, REMOTE_SESSION, "Closed", handle_closed,
				    remote) >= 0;
}
