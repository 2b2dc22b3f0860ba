/* Reads a program's menu from its answer to dbusmenu's GetLayout. */
#pragma once

#include "protocol/wire/buffer.h"
#include <systemd/sd-bus.h>

/* Writes the wire form, without what is hidden or past the limits. False if it is malformed. */
bool layout_read(sd_bus_message *reply, struct mws_writer *writer);
