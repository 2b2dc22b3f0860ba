/*
 * The session's own PipeWire, WirePlumber and pipewire-pulse. They start in that order, each when
 * all is ready for the programs that it lets in.
 */
#pragma once

#include "protocol/util/log.h"
#include <pipewire/pipewire.h>

/* The socket through which a client need not wait for WirePlumber. */
#define DAEMONS_MANAGER_SOCKET "pipewire-0-manager"

struct daemons;

/*
 * Writes their settings, and points this process's environment at them. Call it before anything
 * of PipeWire's.
 */
bool daemons_prepare(struct mws_error *error);

/* Starts PipeWire. failed is called when it exits, or another keeps doing so. */
struct daemons *daemons_create(struct pw_loop *loop, void (*failed)(void *data), void *data,
			       struct mws_error *error);
/* They are in our process group, which the session ends when we have gone. */
void daemons_destroy(struct daemons *daemons);

/* Programs wait in PipeWire until WirePlumber lets them in. */
void daemons_admit_native(struct daemons *daemons);
/* pipewire-pulse starts once a program has knocked. */
void daemons_admit_pulse(struct daemons *daemons);
