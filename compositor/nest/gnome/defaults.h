/* Settings for this desktop alone, beneath the user's own, which the console shares. */
#pragma once

#include "protocol/util/log.h"

/* Sets DCONF_PROFILE. folder is for its files. */
bool defaults_prepare(const char *folder, struct mws_error *error);
/* schema is what follows "org.gnome.". Returns once it is set. */
void defaults_set(const char *folder, const char *schema, const char *key, const char *value);
