#include "client/mwsc/desk/state.h"

#include <string.h>

#define PORTAL "org.freedesktop.portal.Desktop"
#define SETTINGS "org.freedesktop.portal.Settings"

static void tell(const struct state *state)
{
	if (state->attached && state->knows_tray)
		outlet_send(state->outlet,
			    (struct mws_msg){ .type = MWS_DESK_STATE, .desk_state = state->told });
}

static uint32_t read_accent(sd_bus_message *value)
{
	double parts[3];
	if (sd_bus_message_read(value, "(ddd)", &parts[0], &parts[1], &parts[2]) <= 0)
		return 0;
	uint32_t accent = 0xff;
	for (int i = 0; i < 3; i++) {
		if (!(parts[i] >= 0 && parts[i] <= 1))
			return 0;
		accent = accent << 8 | (uint32_t)(parts[i] * 510 + 1) / 2;
	}
	return accent;
}

static void read_setting(void *data, const char *key, sd_bus_message *value)
{
	struct mws_msg_desk_state *told = data;
	uint32_t number;
	if (strcmp(key, "accent-color") == 0)
		told->accent = read_accent(value);
	else if (sd_bus_message_read(value, "u", &number) <= 0)
		return;
	else if (strcmp(key, "color-scheme") == 0)
		told->scheme = number <= MWS_SCHEME_LIGHT ? number : MWS_SCHEME_NONE;
	else if (strcmp(key, "contrast") == 0)
		told->high_contrast = number == 1;
}

static int handle_settings(sd_bus_message *reply, void *data, sd_bus_error *error)
{
	struct state *state = data;
	if (sd_bus_message_enter_container(reply, 'a', "{sa{sv}}") > 0 &&
	    sd_bus_message_enter_container(reply, 'e', "sa{sv}") > 0 &&
	    sd_bus_message_skip(reply, "s") > 0 &&
	    mws_dbus_read_dict(reply, read_setting, &state->told))
		tell(state);
	return 0;
}

static int handle_setting_change(sd_bus_message *signal, void *data, sd_bus_error *error)
{
	struct state *state = data;
	const char *group, *key;
	if (sd_bus_message_read(signal, "ss", &group, &key) > 0 && strcmp(group, APPEARANCE) == 0 &&
	    sd_bus_message_enter_container(signal, 'v', NULL) > 0) {
		read_setting(&state->told, key, signal);
		tell(state);
	}
	return 0;
}

static void set_tray(struct state *state, bool has_tray)
{
	if (state->knows_tray && state->told.has_tray == has_tray)
		return;
	state->knows_tray = true;
	state->told.has_tray = has_tray;
	tell(state);
}

void state_lose_tray(struct state *state)
{
	set_tray(state, false);
}

static int handle_host_answer(sd_bus_message *reply, void *data, sd_bus_error *error)
{
	int has_host = false;
	sd_bus_message_read(reply, "v", "b", &has_host);
	set_tray(data, has_host);
	return 0;
}

static int ask_for_host(sd_bus_message *signal, void *data, sd_bus_error *error)
{
	struct state *state = data;
	if (sd_bus_call_method_async(state->outlet->bus, NULL, TRAY_WATCHER, TRAY_WATCHER_PATH,
				     DBUS_PROPERTIES, "Get", handle_host_answer, state, "ss",
				     TRAY_WATCHER, "IsStatusNotifierHostRegistered") < 0)
		state_lose_tray(state);
	return 0;
}

/* A new watcher knows none of our icons. They come again once the session has heard of it. */
static int handle_watcher_change(sd_bus_message *signal, void *data, sd_bus_error *error)
{
	state_lose_tray(data);
	return ask_for_host(signal, data, error);
}

void state_init(struct state *state, const struct outlet *outlet)
{
	*state = (struct state){ .outlet = outlet, .knows_tray = !outlet->bus };
	if (!outlet->bus)
		return;
	mws_dbus_watch_name(outlet->bus, NULL, TRAY_WATCHER, handle_watcher_change, state);
	sd_bus_match_signal_async(outlet->bus, NULL, TRAY_WATCHER, TRAY_WATCHER_PATH, TRAY_WATCHER,
				  NULL, ask_for_host, NULL, state);
	ask_for_host(NULL, state, NULL);
	sd_bus_match_signal_async(outlet->bus, NULL, PORTAL, PORTAL_PATH, SETTINGS,
				  "SettingChanged", handle_setting_change, NULL, state);
	sd_bus_call_method_async(outlet->bus, NULL, PORTAL, PORTAL_PATH, SETTINGS, "ReadAll",
				 handle_settings, state, "as", 1, APPEARANCE);
}

void state_attach(struct state *state, bool attached)
{
	state->attached = attached;
	tell(state);
}
