#include "compositor/desk/settings.h"

#include "compositor/desk/names.h"
#include <fnmatch.h>

enum key {
	SCHEME,
	CONTRAST,
	ACCENT,
	KEY_COUNT
};

static const char *const key_names[] = { "color-scheme", "contrast", "accent-color" };

/* 0 is no preference, and then the workstation's own setting shows through. */
static uint32_t get_value(const struct mws_msg_desk_state *state, enum key key)
{
	return key == SCHEME      ? state->scheme
		: key == CONTRAST ? state->high_contrast
				  : state->accent;
}

static int append_value(sd_bus_message *message, const struct settings *settings, enum key key)
{
	uint32_t value = get_value(&settings->state, key);
	if (key != ACCENT)
		return sd_bus_message_append(message, "v", "u", value);
	if (!value)
		return sd_bus_message_append(message, "v", "(ddd)", -1.0, -1.0, -1.0);
	return sd_bus_message_append(message, "v", "(ddd)", (value >> 16 & 0xff) / 255.0,
				     (value >> 8 & 0xff) / 255.0, (value & 0xff) / 255.0);
}

static int handle_read(sd_bus_message *call, void *data, sd_bus_error *error)
{
	const struct settings *settings = data;
	const char *group = "", *name = "";
	sd_bus_message_read(call, "ss", &group, &name);
	for (enum key key = 0; key < KEY_COUNT; key++) {
		if (strcmp(group, APPEARANCE) != 0 || strcmp(name, key_names[key]) != 0 ||
		    !get_value(&settings->state, key))
			continue;
		MWS_CLEANUP_MESSAGE sd_bus_message *reply = NULL;
		sd_bus_message_new_method_return(call, &reply);
		append_value(reply, settings, key);
		return sd_bus_send(NULL, reply, NULL);
	}
	return sd_bus_error_set(error, "org.freedesktop.portal.Error.NotFound", "no such setting");
}

/* No pattern, or an empty one, asks for everything. */
static bool asks_for_appearance(sd_bus_message *call)
{
	bool any = false;
	sd_bus_message_enter_container(call, 'a', "s");
	for (const char *pattern; sd_bus_message_read(call, "s", &pattern) > 0; any = true)
		if (!*pattern || fnmatch(pattern, APPEARANCE, 0) == 0)
			return true;
	return !any;
}

static void append_appearance(sd_bus_message *reply, const struct settings *settings)
{
	sd_bus_message_open_container(reply, 'e', "sa{sv}");
	sd_bus_message_append(reply, "s", APPEARANCE);
	sd_bus_message_open_container(reply, 'a', "{sv}");
	for (enum key key = 0; key < KEY_COUNT; key++) {
		if (!get_value(&settings->state, key))
			continue;
		sd_bus_message_open_container(reply, 'e', "sv");
		sd_bus_message_append(reply, "s", key_names[key]);
		append_value(reply, settings, key);
		sd_bus_message_close_container(reply);
	}
	sd_bus_message_close_container(reply);
	sd_bus_message_close_container(reply);
}

static int handle_read_all(sd_bus_message *call, void *data, sd_bus_error *error)
{
	MWS_CLEANUP_MESSAGE sd_bus_message *reply = NULL;
	sd_bus_message_new_method_return(call, &reply);
	sd_bus_message_open_container(reply, 'a', "{sa{sv}}");
	if (asks_for_appearance(call))
		append_appearance(reply, data);
	sd_bus_message_close_container(reply);
	return sd_bus_send(NULL, reply, NULL);
}

static const sd_bus_vtable vtable[] = {
	SD_BUS_VTABLE_START(0),
	SD_BUS_METHOD("Read", "ss", "v", handle_read, 0),
	SD_BUS_METHOD("ReadAll", "as", "a{sa{sv}}", handle_read_all, 0),
	SD_BUS_SIGNAL("SettingChanged", "ssv", 0),
	SD_BUS_VTABLE_END,
};

void settings_update(struct settings *settings, const struct mws_msg_desk_state *state)
{
	struct mws_msg_desk_state before = settings->state;
	settings->state = *state;
	for (enum key key = 0; key < KEY_COUNT; key++) {
		if (get_value(&before, key) == get_value(state, key))
			continue;
		MWS_CLEANUP_MESSAGE sd_bus_message *signal = NULL;
		sd_bus_message_new_signal(settings->bus, &signal, PORTAL_PATH, DESK_SETTINGS,
					  "SettingChanged");
		sd_bus_message_append(signal, "ss", APPEARANCE, key_names[key]);
		append_value(signal, settings, key);
		sd_bus_send(NULL, signal, NULL);
	}
}

bool settings_init(struct settings *settings, sd_bus *bus)
{
	*settings = (struct settings){ .bus = bus };
	return sd_bus_add_object_vtable(bus, NULL, PORTAL_PATH, DESK_SETTINGS, vtable, settings) >=
		0;
}
