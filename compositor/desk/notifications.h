/* Serves org.freedesktop.Notifications, and keeps each notification until it closes. */
#pragma once

#include "compositor/ipc/peer.h"
#include "protocol/desk/dbus.h"

struct notifications {
	sd_bus *bus;
	struct peer *session;
	bool attached;
	struct notification {
		struct mws_msg *msg;
		char keys[MWS_MAX_NOTIFY_BUTTONS][256]; /* by button */
		bool sent;
	} open[MWS_MAX_NOTIFICATIONS]; /* oldest first */
	int count;
	uint32_t last_id;
	int64_t paid_until_us;
};

/* It lasts as long as the process. */
bool notifications_init(struct notifications *notifications, sd_bus *bus, struct peer *session);
/* A new terminal gets those that none has shown, and those that have buttons. */
void notifications_attach(struct notifications *notifications, bool attached);
void notifications_handle(struct notifications *notifications,
			  const struct mws_msg_notify_event *event);
