/* What every part of the desk has to work with. */
#pragma once

#include "protocol/desk/dbus.h"
#include "protocol/wire/message.h"

struct outlet {
	sd_bus *bus; /* the desktop's; null if there is none */
	const char *host; /* the workstation's name, to tell the user where things come from */
	void (*send)(void *data, const struct mws_msg *msg);
	void *data;
};

static inline void outlet_send(const struct outlet *outlet, struct mws_msg msg)
{
	outlet->send(outlet->data, &msg);
}
