/* The Unix sockets at which mwsd meets terminals of its own machine. */
#pragma once

#include "protocol/util/paths.h"
#include <sys/types.h>

#define MWS_SYSTEM_RUNTIME_DIR "/run/mws"
#define MWS_SYSTEM_LOCAL_SOCKET MWS_SYSTEM_RUNTIME_DIR "/local"

/* Where a user's own mwsd listens. False if there is no XDG_RUNTIME_DIR. */
bool mws_local_socket_get_own(struct mws_path *path);

/* Succeeds only if the listener is ours or root's. Otherwise -1, with errno set. */
int mws_local_socket_connect(const char *path, struct mws_error *error);
/* Takes the place of a socket whose owner has gone. -1 on failure, with errno set. */
int mws_local_socket_listen(const char *path, mode_t mode, struct mws_error *error);
bool mws_local_socket_get_peer(int fd, uid_t *uid);
