/* Where one host's programs stand in the user's menu: a desktop entry and an icon for each. */
#pragma once

#include "client/mwsc/menu/catalogue.h"
#include "protocol/util/paths.h"

struct shelf {
	const char *host;
	struct mws_path entries, icons; /* folders */
	char prefix[NAME_MAX + 1]; /* of its files' names, and of no other host's */
};

/* host is borrowed. */
bool shelf_init(struct shelf *shelf, const char *host, struct mws_error *error);
/* Calls visit for each host that has an entry in the menu, once. */
bool shelf_find_hosts(void (*visit)(void *data, const char *host), void *data,
		      struct mws_error *error);

/* The name of a program's entry, less ".desktop". Its windows get this as their application id. */
struct mws_path shelf_get_name(const struct shelf *shelf, const struct app *app);
struct mws_path shelf_get_entry_file(const struct shelf *shelf, const struct app *app);
struct mws_path shelf_get_icon_file(const struct shelf *shelf, const struct app *app);

/* Fills an empty catalogue with the ids, names and window classes of what is there. */
void shelf_read(const struct shelf *shelf, struct catalogue *catalogue);
/* arguments are from entry_quote_route. */
bool shelf_add(const struct shelf *shelf, const struct app *app, const char *arguments,
	       struct mws_error *error);
bool shelf_remove(const struct shelf *shelf, const struct app *app, struct mws_error *error);
