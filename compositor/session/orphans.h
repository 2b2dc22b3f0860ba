/* A command's processes, once the mws-exec that waited for them has been killed. */
#pragma once

#include <sys/types.h>
#include <wayland-server-core.h>

struct orphans;

/*
 * Calls gone once no process is left in the POSIX session that leader began. Null if none is left
 * already, or on failure.
 */
struct orphans *orphans_create(struct wl_event_loop *loop, pid_t leader, void (*gone)(void *data),
			       void *data);
void orphans_destroy(struct orphans *orphans);
