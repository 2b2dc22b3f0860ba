/* Serves a tray icon's menu to the desktop, as com.canonical.dbusmenu. */
#pragma once

#include "client/mwsc/desk/outlet.h"

#define TRAY_MENU_PATH "/MenuBar"

struct tray_menu {
	const struct outlet *outlet;
	int slot;
	struct mws_msg *msg; /* an MWS_TRAY_MENU that has been checked, or null */
	uint32_t revision;
};

bool tray_menu_serve(struct tray_menu *menu, sd_bus *bus);
/* Tells the desktop that it has changed. */
void tray_menu_announce(const struct tray_menu *menu, sd_bus *bus);
/* Tells the session what the user did to the menu, or to its icon. */
void tray_menu_report(const struct tray_menu *menu, enum MwsTrayEvent kind, int32_t value);
