/* Where a user's files are. */
#pragma once

#include "protocol/util/log.h"
#include <limits.h>

#define MWS_SYSTEM_CONFIG_DIR "/etc/mws"

struct mws_path {
	char text[PATH_MAX];
};

/* What does not fit is cut off. */
struct mws_path mws_path_format(const char *format, ...) MWS_PRINTF(1, 2);
/* name in $HOME, or else in the account's home folder. An absolute name stays as it is. */
bool mws_path_in_home(struct mws_path *path, const char *name, struct mws_error *error);
/* name in $XDG_CONFIG_HOME/mws. */
bool mws_path_in_config(struct mws_path *path, const char *name, struct mws_error *error);
/* name in $XDG_STATE_HOME/mws. */
bool mws_path_in_state(struct mws_path *path, const char *name, struct mws_error *error);
/* name, with a leading "~/" standing for the home folder. */
bool mws_path_expand(struct mws_path *path, const char *name, struct mws_error *error);

/* Makes the missing folders above a file, with mode 0700. */
bool mws_path_make_parents(const char *file, struct mws_error *error);
/* Makes a file, and its folders, whole or not at all. One that is right already is left alone. */
bool mws_file_put(const char *path, const char *text, struct mws_error *error);
