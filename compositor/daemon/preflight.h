/* What mwsd would otherwise miss only at the first login. */
#pragma once

#include "protocol/util/paths.h"

bool preflight_find_helpers(struct mws_error *error);
/* A file of PAM's, such as a service's, wherever PAM would look. */
bool preflight_find_pam_file(struct mws_path *path, const char *name);
/* Without it PAM would use the service "other", whose rules nobody chose for us. */
bool preflight_find_pam_service(struct mws_path *path, struct mws_error *error);

/* All of the above that the caller's mwsd needs. */
bool preflight_run(struct mws_error *error);
