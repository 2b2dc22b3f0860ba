#include "compositor/desk/layout.h"

#include "protocol/desk/dbus.h"
#include "protocol/desk/menu.h"
#include "protocol/desk/text.h"
#include "protocol/util/macros.h"
#include <string.h>

struct node {
	struct mws_menu_entry entry;
	bool hidden;
};

static void read_property(void *data, const char *key, sd_bus_message *value)
{
	static const struct {
		const char *key, *text;
		enum MwsMenuFlag flag;
	} flags[] = {
		{ "type", "separator", MWS_MENU_SEPARATOR },
		{ "children-display", "submenu", MWS_MENU_SUBMENU },
		{ "toggle-type", "checkmark", MWS_MENU_CHECKBOX },
		{ "toggle-type", "radio", MWS_MENU_RADIO },
	};
	struct node *node = data;
	struct mws_menu_entry *entry = &node->entry;
	const char *text;
	int number;
	if (sd_bus_message_read(value, "s", &text) > 0) {
		for (size_t i = 0; i < MWS_LENGTH(flags); i++)
			if (strcmp(key, flags[i].key) == 0 && strcmp(text, flags[i].text) == 0)
				entry->flags |= flags[i].flag;
		if (strcmp(key, "label") == 0)
			mws_text_clean(entry->label, sizeof(entry->label), mws_text(text),
				       MWS_TEXT_LINE);
	} else if (sd_bus_message_read(value, "b", &number) > 0 && !number) {
		entry->flags |= strcmp(key, "enabled") == 0 ? MWS_MENU_DISABLED : 0;
		node->hidden |= strcmp(key, "visible") == 0;
	} else if (strcmp(key, "toggle-state") == 0 &&
		   sd_bus_message_read(value, "i", &number) > 0 && number == 1) {
		entry->flags |= MWS_MENU_CHECKED;
	}
}

static bool read_node(sd_bus_message *reply, struct mws_writer *writer, int depth)
{
	struct node node = { .entry.depth = depth };
	if (sd_bus_message_enter_container(reply, 'r', "ia{sv}av") <= 0 ||
	    sd_bus_message_read(reply, "i", &node.entry.id) <= 0 ||
	    !mws_dbus_read_dict(reply, read_property, &node))
		return false;
	bool shown =
		!depth || (!node.hidden && node.entry.id && mws_menu_write(writer, &node.entry));
	if (!shown || depth == MWS_MAX_MENU_DEPTH)
		return sd_bus_message_skip(reply, "av") >= 0 &&
			sd_bus_message_exit_container(reply) >= 0;
	sd_bus_message_enter_container(reply, 'a', "v");
	while (sd_bus_message_enter_container(reply, 'v', "(ia{sv}av)") > 0)
		if (!read_node(reply, writer, depth + 1) ||
		    sd_bus_message_exit_container(reply) < 0)
			return false;
	if (sd_bus_message_exit_container(reply) < 0)
		return false;
	return sd_bus_message_exit_container(reply) >= 0;
}

bool layout_read(sd_bus_message *reply, struct mws_writer *writer)
{
	return sd_bus_message_skip(reply, "u") > 0 && read_node(reply, writer, 0);
}
