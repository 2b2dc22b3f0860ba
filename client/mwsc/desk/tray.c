#include "client/mwsc/desk/tray.h"

#include "client/mwsc/desk/tray_menu.h"
#include "protocol/desk/menu.h"
#include "protocol/desk/text.h"
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* The desktop hears of a new icon, and of changes, at most this often. */
#define REST_US (100 * MWS_MS)

struct tray_icon {
	const struct outlet *outlet;
	sd_bus *bus; /* null until there is something to show */
	struct mws_msg *look; /* MWS_TRAY_ICON */
	struct tray_menu menu;
	bool look_changed, menu_changed;
	int64_t rests_until_us;
};

static const char *get_status(const struct tray_icon *icon)
{
	static const char *const names[] = { "Passive", "Active", "NeedsAttention" };
	return names[icon->look->tray_icon.status];
}

static int append_pixmaps(sd_bus_message *reply, const struct mws_msg_tray_icon *look)
{
	sd_bus_message_open_container(reply, 'a', "(iiay)");
	if (look->icon_side) {
		sd_bus_message_open_container(reply, 'r', "iiay");
		sd_bus_message_append(reply, "ii", look->icon_side, look->icon_side);
		sd_bus_message_append_array(reply, 'y', look->icon_pixels.data,
					    look->icon_pixels.size);
		sd_bus_message_close_container(reply);
	}
	return sd_bus_message_close_container(reply);
}

static int get_property(sd_bus *bus, const char *path, const char *interface, const char *name,
			sd_bus_message *reply, void *data, sd_bus_error *error)
{
	const struct tray_icon *icon = data;
	const struct mws_msg_tray_icon *look = &icon->look->tray_icon;
	char text[1024 * MWS_MARKUP_GROWTH + 1], title[600];
	snprintf(title, sizeof(title), "%s on %s",
		 mws_text_clean(text, 256, look->title, MWS_TEXT_LINE), icon->outlet->host);
	/* Some trays take a title for markup, and others do not. */
	for (char *c = title; (c = strpbrk(c, "<>&"));)
		*c = *c == '<' ? '[' : *c == '>' ? ']' : '+';
	if (strstr(name, "IconPixmap"))
		return append_pixmaps(reply, look);
	if (strstr(name, "IconName"))
		return sd_bus_message_append(
			reply, "s",
			look->icon_side || look->icon_name.size
				? mws_text_clean(text, sizeof(text), look->icon_name, MWS_TEXT_LINE)
				: "application-x-executable");
	if (strcmp(name, "ToolTip") == 0)
		return sd_bus_message_append(
			reply, "(sa(iiay)ss)", "", 0, title,
			mws_text_clean(text, sizeof(text), look->tip, MWS_TEXT_MARKUP));
	if (strcmp(name, "Menu") == 0)
		return sd_bus_message_append(reply, "o",
					     look->has_menu ? TRAY_MENU_PATH : "/NO_DBUSMENU");
	if (strcmp(name, "ItemIsMenu") == 0)
		return sd_bus_message_append(reply, "b", look->menu_only);
	if (strcmp(name, "Category") == 0)
		return sd_bus_message_append(reply, "s", "ApplicationStatus");
	return sd_bus_message_append(reply, "s",
				     strcmp(name, "Status") == 0 ? get_status(icon) : title);
}

static int handle_click(sd_bus_message *call, void *data, sd_bus_error *error)
{
	const struct tray_icon *icon = data;
	const char *name = sd_bus_message_get_member(call);
	enum MwsTrayEvent kind = strcmp(name, "Activate") == 0 ? MWS_TRAY_CLICK
		: strcmp(name, "ContextMenu") == 0             ? MWS_TRAY_RIGHT_CLICK
							       : MWS_TRAY_MIDDLE_CLICK;
	/* Trays take this refusal as their cue to show the menu. */
	if (kind == MWS_TRAY_CLICK && icon->look->tray_icon.menu_only)
		return sd_bus_error_set(error, SD_BUS_ERROR_UNKNOWN_METHOD, "it has only a menu");
	tray_menu_report(&icon->menu, kind, 0);
	return sd_bus_reply_method_return(call, "");
}

static int handle_scroll(sd_bus_message *call, void *data, sd_bus_error *error)
{
	const struct tray_icon *icon = data;
	int32_t distance;
	const char *axis;
	if (sd_bus_message_read(call, "is", &distance, &axis) > 0)
		tray_menu_report(&icon->menu,
				 strcasecmp(axis, "horizontal") == 0 ? MWS_TRAY_SCROLL_X
								     : MWS_TRAY_SCROLL_Y,
				 distance);
	return sd_bus_reply_method_return(call, "");
}

static const sd_bus_vtable vtable[] = {
	SD_BUS_VTABLE_START(0),
	SD_BUS_PROPERTY("Category", "s", get_property, 0, 0),
	SD_BUS_PROPERTY("Id", "s", get_property, 0, 0),
	SD_BUS_PROPERTY("Title", "s", get_property, 0, 0),
	SD_BUS_PROPERTY("Status", "s", get_property, 0, 0),
	SD_BUS_PROPERTY("IconName", "s", get_property, 0, 0),
	SD_BUS_PROPERTY("IconPixmap", "a(iiay)", get_property, 0, 0),
	SD_BUS_PROPERTY("AttentionIconName", "s", get_property, 0, 0),
	SD_BUS_PROPERTY("AttentionIconPixmap", "a(iiay)", get_property, 0, 0),
	SD_BUS_PROPERTY("ToolTip", "(sa(iiay)ss)", get_property, 0, 0),
	SD_BUS_PROPERTY("Menu", "o", get_property, 0, 0),
	SD_BUS_PROPERTY("ItemIsMenu", "b", get_property, 0, 0),
	SD_BUS_METHOD("Activate", "ii", "", handle_click, 0),
	SD_BUS_METHOD("SecondaryActivate", "ii", "", handle_click, 0),
	SD_BUS_METHOD("ContextMenu", "ii", "", handle_click, 0),
	SD_BUS_METHOD("Scroll", "is", "", handle_scroll, 0),
	SD_BUS_SIGNAL("NewTitle", "", 0),
	SD_BUS_SIGNAL("NewIcon", "", 0),
	SD_BUS_SIGNAL("NewAttentionIcon", "", 0),
	SD_BUS_SIGNAL("NewToolTip", "", 0),
	SD_BUS_SIGNAL("NewStatus", "s", 0),
	SD_BUS_VTABLE_END,
};

/* The bus's first answer has come, so asking for our name no longer waits. */
static int handle_connected(sd_bus_message *reply, void *data, sd_bus_error *error)
{
	const struct tray_icon *icon = data;
	const char *name;
	if (sd_bus_get_unique_name(icon->bus, &name) >= 0)
		sd_bus_call_method_async(icon->bus, NULL, TRAY_WATCHER, TRAY_WATCHER_PATH,
					 TRAY_WATCHER, "RegisterStatusNotifierItem", NULL, NULL,
					 "s", name);
	return 0;
}

static bool join(struct tray_icon *icon)
{
	return sd_bus_open_user(&icon->bus) >= 0 &&
		sd_bus_add_object_vtable(icon->bus, NULL, TRAY_ITEM_PATH, TRAY_ITEM, vtable,
					 icon) >= 0 &&
		tray_menu_serve(&icon->menu, icon->bus) &&
		sd_bus_call_method_async(icon->bus, NULL, "org.freedesktop.DBus", "/",
					 "org.freedesktop.DBus.Peer", "Ping", handle_connected,
					 icon, "") >= 0;
}

static void announce_changes(const struct tray_icon *icon)
{
	static const char *const signals[] = { "NewTitle", "NewIcon", "NewAttentionIcon",
					       "NewToolTip" };
	if (icon->menu_changed)
		tray_menu_announce(&icon->menu, icon->bus);
	if (!icon->look_changed)
		return;
	for (size_t i = 0; i < MWS_LENGTH(signals); i++)
		sd_bus_emit_signal(icon->bus, TRAY_ITEM_PATH, TRAY_ITEM, signals[i], "");
	sd_bus_emit_signal(icon->bus, TRAY_ITEM_PATH, TRAY_ITEM, "NewStatus", "s",
			   get_status(icon));
}

static int64_t get_due_us(const struct tray_icon *icon)
{
	return icon->look && (icon->look_changed || icon->menu_changed) ? icon->rests_until_us
									: MWS_NEVER;
}

int64_t tray_icon_prepare(struct tray_icon *icon, struct pollfd *fd)
{
	int64_t deadline_us = mws_dbus_prepare(icon ? icon->bus : NULL, fd);
	return icon ? MWS_MIN(deadline_us, get_due_us(icon)) : deadline_us;
}

bool tray_icon_dispatch(struct tray_icon *icon, const struct pollfd *fd)
{
	if (mws_now_us() >= get_due_us(icon)) {
		if (icon->bus)
			announce_changes(icon);
		else if (!join(icon))
			return false;
		icon->look_changed = icon->menu_changed = false;
		icon->rests_until_us = mws_now_us() + REST_US;
	}
	return mws_dbus_dispatch(icon->bus, fd);
}

bool tray_icon_update(struct tray_icon *icon, const struct mws_msg *msg, struct mws_fault *fault)
{
	bool is_menu = msg->type == MWS_TRAY_MENU;
	if (is_menu && !mws_menu_is_valid(msg->tray_menu.entries))
		return mws_refuse(fault, MWS_ERROR_PROTOCOL, "a menu is malformed, or over %d deep",
				  MWS_MAX_MENU_DEPTH);
	struct mws_msg *copy = mws_msg_dup(msg), **kept = is_menu ? &icon->menu.msg : &icon->look;
	if (!copy)
		return mws_refuse(fault, MWS_ERROR_RESOURCE, "out of memory");
	free(*kept);
	*kept = copy;
	icon->menu.revision += is_menu;
	icon->menu_changed |= is_menu;
	icon->look_changed |= !is_menu;
	return true;
}

struct tray_icon *tray_icon_create(const struct outlet *outlet, int slot)
{
	struct tray_icon *icon = malloc(sizeof(*icon));
	if (icon)
		*icon = (struct tray_icon){ .outlet = outlet,
					    .menu = { .outlet = outlet, .slot = slot },
					    .rests_until_us = mws_now_us() + REST_US };
	return icon;
}

void tray_icon_destroy(struct tray_icon *icon)
{
	if (!icon)
		return;
	sd_bus_close_unref(icon->bus);
	free(icon->look);
	free(icon->menu.msg);
	free(icon);
}
