/* What both ends need of sd-bus, and the names of the services that they speak to or stand for. */
#pragma once

#include "protocol/util/clock.h"
#include <systemd/sd-bus.h>

/* Each is a service's name and its interface's too. */
#define NOTIFICATIONS "org.freedesktop.Notifications"
#define NOTIFICATIONS_PATH "/org/freedesktop/Notifications"
#define TRAY_WATCHER "org.kde.StatusNotifierWatcher"
#define TRAY_WATCHER_PATH "/StatusNotifierWatcher"

#define TRAY_ITEM "org.kde.StatusNotifierItem"
#define TRAY_ITEM_PATH "/StatusNotifierItem"
#define TRAY_MENU "com.canonical.dbusmenu"
#define PORTAL_PATH "/org/freedesktop/portal/desktop"
#define APPEARANCE "org.freedesktop.appearance"
#define DBUS_PROPERTIES "org.freedesktop.DBus.Properties"

#define MWS_CLEANUP_MESSAGE __attribute__((cleanup(sd_bus_message_unrefp)))

/* Around each wait; bus may be null. dispatch is false once the bus is lost. */
int64_t mws_dbus_prepare(sd_bus *bus, struct pollfd *fd);
bool mws_dbus_dispatch(sd_bus *bus, const struct pollfd *fd);

/* Calls handler with each NameOwnerChanged of that name. slot may be null. */
bool mws_dbus_watch_name(sd_bus *bus, sd_bus_slot **slot, const char *name,
			 sd_bus_message_handler_t handler, void *data);

/*
 * Reads an a{sv}. visit is called inside each variant, and may read it or not. False if the message
 * has something else here.
 */
bool mws_dbus_read_dict(sd_bus_message *message,
			void (*visit)(void *data, const char *key, sd_bus_message *value),
			void *data);
