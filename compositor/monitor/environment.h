/* A session's environment, kept apart from that of its monitor, which may be root. */
#pragma once

#include <pwd.h>

#define ENVIRONMENT_MAX_VARIABLES 4096

struct environment {
	char *variables[ENVIRONMENT_MAX_VARIABLES + 1]; /* ending in null */
};

/* Root starts a login's afresh; anyone else passes on their own. */
void environment_init(struct environment *environment, const struct passwd *account);
void environment_finish(struct environment *environment);

/* A variable that there is no room for is logged, and left out. variable is "NAME=value". */
void environment_put(struct environment *environment, const char *variable);
void environment_set(struct environment *environment, const char *name, const char *value);
/* Empty if it is not set. */
const char *environment_get(const struct environment *environment, const char *name);
