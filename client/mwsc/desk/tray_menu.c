#include "client/mwsc/desk/tray_menu.h"

#include "protocol/desk/menu.h"
#include <string.h>

static const struct mws_menu_entry root = { .flags = MWS_MENU_SUBMENU };

static struct mws_reader read_entries(const struct tray_menu *menu)
{
	return (struct mws_reader){ .rest = menu->msg ? menu->msg->tray_menu.entries
						      : mws_text(NULL) };
}

/* Leaves rest just after the entry. */
static bool find(struct mws_reader *rest, int32_t id, struct mws_menu_entry *entry)
{
	for (*entry = root; entry->id != id;)
		if (!mws_menu_read(rest, entry))
			return false;
	return true;
}

/* Even those that have their default, since some trays keep an old value otherwise. */
static void append_properties(sd_bus_message *message, const struct mws_menu_entry *entry)
{
	int flags = entry->flags;
	const char *toggle = flags & MWS_MENU_RADIO ? "radio"
		: flags & MWS_MENU_CHECKBOX         ? "checkmark"
						    : "";
	sd_bus_message_append(message, "a{sv}", 6, "type", "s",
			      flags & MWS_MENU_SEPARATOR ? "separator" : "standard", "label", "s",
			      entry->label, "enabled", "b", !(flags & MWS_MENU_DISABLED),
			      "toggle-type", "s", toggle, "toggle-state", "i",
			      !!(flags & MWS_MENU_CHECKED), "children-display", "s",
			      flags & MWS_MENU_SUBMENU ? "submenu" : "");
}

/* rest starts at the entry's children. Below 0, levels has no limit. */
static void append_node(sd_bus_message *reply, const struct mws_menu_entry *entry,
			struct mws_reader rest, int levels)
{
	sd_bus_message_open_container(reply, 'r', "ia{sv}av");
	sd_bus_message_append(reply, "i", entry->id);
	append_properties(reply, entry);
	sd_bus_message_open_container(reply, 'a', "v");
	struct mws_menu_entry next;
	while (levels && mws_menu_read(&rest, &next) && next.depth > entry->depth) {
		if (next.depth > entry->depth + 1)
			continue;
		sd_bus_message_open_container(reply, 'v', "(ia{sv}av)");
		append_node(reply, &next, rest, MWS_MAX(levels, 0) - 1);
		sd_bus_message_close_container(reply);
	}
	sd_bus_message_close_container(reply);
	sd_bus_message_close_container(reply);
}

static int handle_get_layout(sd_bus_message *call, void *data, sd_bus_error *error)
{
	const struct tray_menu *menu = data;
	struct mws_reader rest = read_entries(menu);
	struct mws_menu_entry entry;
	int32_t id, levels;
	if (sd_bus_message_read(call, "ii", &id, &levels) <= 0 || !find(&rest, id, &entry))
		return sd_bus_error_set(error, SD_BUS_ERROR_INVALID_ARGS, "no such entry");
	MWS_CLEANUP_MESSAGE sd_bus_message *reply = NULL;
	sd_bus_message_new_method_return(call, &reply);
	sd_bus_message_append(reply, "u", menu->revision);
	append_node(reply, &entry, rest, levels);
	return sd_bus_send(NULL, reply, NULL);
}

/* No ids stand for all. */
static void append_group(sd_bus_message *message, const struct tray_menu *menu, const int32_t *ids,
			 size_t count)
{
	struct mws_reader rest = read_entries(menu);
	struct mws_menu_entry entry = root;
	sd_bus_message_open_container(message, 'a', "(ia{sv})");
	do {
		bool wanted = !count;
		for (size_t i = 0; i < count; i++)
			wanted |= ids[i] == entry.id;
		if (!wanted)
			continue;
		sd_bus_message_open_container(message, 'r', "ia{sv}");
		sd_bus_message_append(message, "i", entry.id);
		append_properties(message, &entry);
		sd_bus_message_close_container(message);
	} while (mws_menu_read(&rest, &entry));
	sd_bus_message_close_container(message);
}

static int handle_get_group(sd_bus_message *call, void *data, sd_bus_error *error)
{
	const void *ids = NULL;
	size_t size = 0;
	sd_bus_message_read_array(call, 'i', &ids, &size);
	MWS_CLEANUP_MESSAGE sd_bus_message *reply = NULL;
	sd_bus_message_new_method_return(call, &reply);
	append_group(reply, data, ids, size / sizeof(int32_t));
	return sd_bus_send(NULL, reply, NULL);
}

void tray_menu_report(const struct tray_menu *menu, enum MwsTrayEvent kind, int32_t value)
{
	outlet_send(menu->outlet,
		    (struct mws_msg){ .type = MWS_TRAY_EVENT,
				      .tray_event = { menu->slot, kind, value } });
}

static void read_event(const struct tray_menu *menu, sd_bus_message *call)
{
	int32_t id;
	const char *name;
	if (sd_bus_message_read(call, "is", &id, &name) > 0 && strcmp(name, "clicked") == 0)
		tray_menu_report(menu, MWS_TRAY_MENU_CHOOSE, id);
	sd_bus_message_skip(call, "vu");
}

static int handle_event(sd_bus_message *call, void *data, sd_bus_error *error)
{
	read_event(data, call);
	return sd_bus_reply_method_return(call, "");
}

static int handle_events(sd_bus_message *call, void *data, sd_bus_error *error)
{
	sd_bus_message_enter_container(call, 'a', "(isvu)");
	while (sd_bus_message_enter_container(call, 'r', "isvu") > 0) {
		read_event(data, call);
		sd_bus_message_exit_container(call);
	}
	return sd_bus_reply_method_return(call, "ai", 0);
}

/* The menu opens at once as it was, and any change follows. */
static int handle_about_to_show(sd_bus_message *call, void *data, sd_bus_error *error)
{
	bool is_group = sd_bus_message_enter_container(call, 'a', "i") > 0;
	for (int32_t id; sd_bus_message_read(call, "i", &id) > 0;)
		tray_menu_report(data, MWS_TRAY_MENU_OPEN, id);
	return is_group ? sd_bus_reply_method_return(call, "aiai", 0, 0)
			: sd_bus_reply_method_return(call, "b", false);
}

static int get_property(sd_bus *bus, const char *path, const char *interface, const char *name,
			sd_bus_message *reply, void *data, sd_bus_error *error)
{
	return strcmp(name, "Version") == 0 ? sd_bus_message_append(reply, "u", 3)
					    : sd_bus_message_append(reply, "s", "normal");
}

static const sd_bus_vtable vtable[] = {
	SD_BUS_VTABLE_START(0),
	SD_BUS_PROPERTY("Version", "u", get_property, 0, 0),
	SD_BUS_PROPERTY("Status", "s", get_property, 0, 0),
	SD_BUS_METHOD("GetLayout", "iias", "u(ia{sv}av)", handle_get_layout, 0),
	SD_BUS_METHOD("GetGroupProperties", "aias", "a(ia{sv})", handle_get_group, 0),
	SD_BUS_METHOD("Event", "isvu", "", handle_event, 0),
	SD_BUS_METHOD("EventGroup", "a(isvu)", "ai", handle_events, 0),
	SD_BUS_METHOD("AboutToShow", "i", "b", handle_about_to_show, 0),
	SD_BUS_METHOD("AboutToShowGroup", "ai", "aiai", handle_about_to_show, 0),
	SD_BUS_SIGNAL("LayoutUpdated", "ui", 0),
	SD_BUS_SIGNAL("ItemsPropertiesUpdated", "a(ia{sv})a(ias)", 0),
	SD_BUS_VTABLE_END,
};

bool tray_menu_serve(struct tray_menu *menu, sd_bus *bus)
{
	return sd_bus_add_object_vtable(bus, NULL, TRAY_MENU_PATH, TRAY_MENU, vtable, menu) >= 0;
}

void tray_menu_announce(const struct tray_menu *menu, sd_bus *bus)
{
	MWS_CLEANUP_MESSAGE sd_bus_message *signal = NULL;
	sd_bus_message_new_signal(bus, &signal, TRAY_MENU_PATH, TRAY_MENU,
				  "ItemsPropertiesUpdated");
	append_group(signal, menu, NULL, 0);
	sd_bus_message_append(signal, "a(ias)", 0);
	sd_bus_send(bus, signal, NULL);
	sd_bus_emit_signal(bus, TRAY_MENU_PATH, TRAY_MENU, "LayoutUpdated", "ui", menu->revision,
			   0);
}
