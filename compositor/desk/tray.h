/*
 * Serves org.kde.StatusNotifierWatcher. The icons go to the terminal's tray, or to mws-tray if it
 * has none, so a program that hides behind one can always be reached.
 */
#pragma once

#include "compositor/desk/item.h"
#include "compositor/ipc/peer.h"

enum tray_place {
	TRAY_NOWHERE,
	TRAY_AT_TERMINAL,
	TRAY_IN_WINDOW,
};

struct tray {
	sd_bus *bus;
	struct wl_event_loop *loop;
	struct peer *session;
	struct item *items[MWS_MAX_TRAY_ICONS];
	enum tray_place place;
	struct peer *window; /* mws-tray, while it runs */
};

/* It lasts as long as the process. */
bool tray_init(struct tray *tray, sd_bus *bus, struct wl_event_loop *loop, struct peer *session);
/* Sends MWS_DESK_STATUS. */
void tray_report(struct tray *tray);
void tray_move(struct tray *tray, enum tray_place place);
void tray_handle(struct tray *tray, const struct mws_msg_tray_event *event);
