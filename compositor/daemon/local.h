/* The socket at which mwsd meets terminals of its own machine: mwsc -l. */
#pragma once

#include <sys/types.h>
#include <wayland-server-core.h>

struct local;

/* fd is the caller's stream, and now the handler's. */
typedef void local_handler(void *data, int fd, uid_t uid);

/* Null, with the reason logged, if there is no place for the socket or another mwsd has it. */
struct local *local_create(struct wl_event_loop *loop, local_handler *handler, void *data);
void local_destroy(struct local *local);
