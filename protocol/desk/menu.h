/* A tray icon's menu in its wire form: entries in order, each followed by its submenu's. */
#pragma once

#include "protocol/wire/buffer.h"
#include <mws_protocol.h>

struct mws_menu_entry {
	int32_t id; /* never 0, which stands for the whole menu */
	uint8_t depth; /* 1 at the top */
	uint8_t flags; /* of MwsMenuFlag */
	char label[UINT8_MAX + 1]; /* safe to show. An underscore marks the key that picks it */
};

/* False, with nothing written, if it does not fit. */
bool mws_menu_write(struct mws_writer *writer, const struct mws_menu_entry *entry);
/* False at the end, or at an entry that is cut short. */
bool mws_menu_read(struct mws_reader *reader, struct mws_menu_entry *entry);
/* Whether every entry is whole, within the limit on depth, and has a parent. */
bool mws_menu_is_valid(struct mws_bytes entries);
