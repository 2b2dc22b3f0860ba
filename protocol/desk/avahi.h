/* DNS-SD, through Avahi's D-Bus interface. What a connection has made goes when it closes. */
#pragma once

#include "protocol/desk/dbus.h"
#include "protocol/util/log.h"

#define AVAHI "org.freedesktop.Avahi"
#define AVAHI_SERVER AVAHI ".Server"
#define AVAHI_SERVICE_TYPE "_mws._udp"
#define AVAHI_DOMAIN "local"
/* One label of DNS. */
#define AVAHI_MAX_NAME_SIZE 63

enum {
	AVAHI_ANY = -1, /* interface or protocol */
	AVAHI_IPV4,
	AVAHI_IPV6,
};

/* lost is set if Avahi stops or restarts. The caller unrefs bus, even after a failure. */
bool mws_avahi_open(sd_bus **bus, bool *lost, struct mws_error *error);
/* For every signal of this interface. */
bool mws_avahi_listen(sd_bus *bus, const char *interface, sd_bus_message_handler_t handler,
		      void *data, struct mws_error *error);
/* Blocks. reply may be null. */
bool mws_avahi_call(sd_bus *bus, const char *path, const char *interface, const char *method,
		    sd_bus_message **reply, struct mws_error *error, const char *types, ...);
