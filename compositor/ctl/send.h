/* mwsctl send: files for the terminal's download folder. */
#pragma once

#include "compositor/ctl/find.h"

/* Returns once they have arrived, or have not. To end this process cancels the transfer. */
bool send_files(const struct found *session, char *const *paths, size_t count, bool json,
		struct mws_error *error);
