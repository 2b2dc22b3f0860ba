/* One of the session's icons in the desktop's tray, as a StatusNotifierItem. */
#pragma once

#include "client/mwsc/desk/outlet.h"

struct tray_icon;

/* Each has a connection of its own, since only closing that takes an icon away. May be null. */
struct tray_icon *tray_icon_create(const struct outlet *outlet, int slot);
void tray_icon_destroy(struct tray_icon *icon);

/* MWS_TRAY_ICON or MWS_TRAY_MENU. */
bool tray_icon_update(struct tray_icon *icon, const struct mws_msg *msg, struct mws_fault *fault);

/* As mws_dbus_prepare and mws_dbus_dispatch. prepare accepts null. */
int64_t tray_icon_prepare(struct tray_icon *icon, struct pollfd *fd);
bool tray_icon_dispatch(struct tray_icon *icon, const struct pollfd *fd);
