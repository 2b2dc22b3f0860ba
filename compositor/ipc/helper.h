/* Starting one of our helper programs, with a channel to it. */
#pragma once

#include "compositor/ipc/peer.h"
#include "protocol/util/subprocess.h"

/* For a channel that carries only requests and their answers. */
#define HELPER_MAX_BACKLOG (64 * 1024)

/*
 * argv[0] names the helper. It shares our standard error and environment, but is out of reach of
 * our terminal's signals. The caller reaps pid. Null on failure.
 */
struct peer *helper_start(struct wl_event_loop *loop, char *const *argv,
			  const struct peer_listener *listener, void *data, pid_t *pid,
			  struct mws_error *error);
/* The same, where spec gives the arguments, environment, standard files and preparation. */
struct peer *helper_start_from(struct wl_event_loop *loop, struct process_spec spec,
			       const struct peer_listener *listener, void *data, pid_t *pid,
			       struct mws_error *error);
