/* Sockets that listen before their daemon runs, and are handed to it as systemd would. */
#pragma once

#include "protocol/util/subprocess.h"

/* The exit status of a daemon that is not installed. */
#define ACTIVATION_NOT_FOUND 127

/* Replaces any socket of that name. It does not block. Returns -1 on failure. */
int activation_listen(const char *folder, const char *name, struct mws_error *error);
/* command is trusted shell text. The daemon shares our standard error. Returns -1 on failure. */
pid_t activation_spawn(const char *command, const int *sockets, int count, struct mws_error *error);
