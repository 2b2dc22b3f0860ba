/* --apps, --install-apps and --remove-apps. Each leaves its reason in error when it fails. */
#pragma once

#include "client/mwsc/menu/catalogue.h"
#include "client/mwsc/options.h"

/* capabilities are those of both ends. */
bool menu_check_host(const struct options *options, uint32_t capabilities, struct mws_error *error);
/* The MWS_APPS_REQUEST for the first two. */
struct mws_msg menu_make_request(const struct options *options);

bool menu_list(const struct options *options, const struct catalogue *catalogue,
	       struct mws_error *error);
bool menu_install(const struct options *options, struct catalogue *catalogue,
		  struct mws_error *error);
/* It needs no connection. */
bool menu_remove(const struct options *options, struct mws_error *error);
