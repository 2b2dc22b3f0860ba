/* Turns the many ways in which programs give an icon into the two that the terminal takes. */
#pragma once

#include "protocol/wire/buffer.h"
#include <mws_protocol.h>
#include <systemd/sd-bus.h>

/* Zeroed, it is none. It has a name only for want of pixels. */
struct icon {
	char name[UINT8_MAX + 1];
	uint8_t side;
	uint8_t pixels[MWS_MAX_ICON_SIDE * MWS_MAX_ICON_SIDE * 4];
};

/* For the fields of MWS_NOTIFY and MWS_TRAY_ICON. */
#define ICON_FIELDS(icon) \
	.icon_name = mws_text((icon)->name), .icon_side = (icon)->side, \
	.icon_pixels = { (icon)->pixels, (size_t)(icon)->side * (icon)->side * 4 }

/* Each leaves an icon that has pixels alone, and refuses a picture over 4096 pixels a side. */

/* A notification's (iiibiiay). */
void icon_read_image(struct icon *icon, sd_bus_message *message);
/* A tray item's a(iiay). */
void icon_read_pixmaps(struct icon *icon, sd_bus_message *message);
/* A PNG file's path or URI, or a name to look for in theme_path and then the usual folders. */
void icon_look_up(struct icon *icon, const char *name, const char *theme_path);
