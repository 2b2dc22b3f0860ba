/* One program's tray icon: follows its StatusNotifierItem and its menu, and acts on them. */
#pragma once

#include "protocol/desk/dbus.h"
#include "protocol/wire/message.h"
#include <wayland-server-core.h>

struct item_listener {
	/* MWS_TRAY_ICON or MWS_TRAY_MENU, whenever it differs from the last. */
	void (*changed)(void *data, const struct mws_msg *msg);
	/* Its program has left the bus, or has taken the icon away: destroy it. */
	void (*gone)(void *data, int slot);
};

struct item {
	char *service, *path;
	struct mws_msg *icon, *menu; /* null until known */

	sd_bus *bus;
	int slot;
	char *menu_path;
	sd_bus_slot *owner_match, *signal_match, *icon_call, *menu_call;
	struct wl_event_source *rest; /* runs after each refresh, which bounds their rate */
	bool resting, stale;
	const struct item_listener *listener;
	void *data;
};

/* service and path must be valid. */
struct item *item_create(sd_bus *bus, struct wl_event_loop *loop, const char *service,
			 const char *path, int slot, const struct item_listener *listener,
			 void *data);
void item_destroy(struct item *item);
void item_handle(struct item *item, const struct mws_msg_tray_event *event);
