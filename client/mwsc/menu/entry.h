/*
 * The text of the desktop entry that stands for a host's program. It is written from scratch: no
 * line of the host's entry is copied, and its command holds nothing of the host's but the id.
 */
#pragma once

#include "client/mwsc/menu/catalogue.h"
#include "client/mwsc/options.h"

#define ENTRY_NAME_KEY "X-Mercurius-Name"
#define ENTRY_CLASS_KEY "X-Mercurius-Class"

struct entry_terms {
	const char *host;
	const char *program; /* the path of mwsc */
	const char *arguments; /* from entry_quote_route */
	const char *window_class;
	const char *icon_file; /* null for the icon of the same name in this desktop's theme */
};

/* The caller frees these; null on failure. */

/* The options that lead to the host, as they must stand in Exec. */
char *entry_quote_route(const struct options_menu *menu, struct mws_error *error);
char *entry_format(const struct app *app, const struct entry_terms *terms);

/* Undoes the escapes of a value that entry_format has written, in place. */
char *entry_unescape(char *value);
