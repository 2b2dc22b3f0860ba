/* The desktop's own D-Bus, on which its panel is the tray and shows the notifications. */
#pragma once

#include "protocol/util/log.h"
#include <systemd/sd-bus.h>

/* Starts the daemon, sets DBUS_SESSION_BUS_ADDRESS and connects. Null on failure. */
sd_bus *bus_start(struct mws_error *error);
/* Sets a variable for the services that start from now on. */
void bus_export(sd_bus *bus, const char *name, const char *value);
