/* Starts programs in the session: the one of --app, and those that later mwsc processes hand over.
 */
#pragma once

#include "client/mwsc/options.h"
#include "protocol/wire/message.h"
#include <poll.h>

/* Further ones wait their turn at the socket. */
#define LAUNCHER_MAX_WAITING 16
#define LAUNCHER_FD_COUNT (1 + LAUNCHER_MAX_WAITING)

struct launcher;

/*
 * Null if nothing is left for this process to do: another one has had the program started, and
 * failure is empty; or it says why not. signal_fd ends the wait for that other one.
 */
struct launcher *launcher_create(const struct options *options, int signal_fd,
				 void (*send)(void *data, const struct mws_msg *msg), void *data,
				 struct mws_error *failure);
/* failure is the connection's, or empty. Returns false if our own program has not started. */
bool launcher_destroy(struct launcher *launcher, const struct mws_error *failure);

/* Call for each attachment. */
void launcher_attach(struct launcher *launcher);
/* While the host does not answer, a program waits only so long. */
void launcher_set_waiting(struct launcher *launcher, bool waiting);
void launcher_handle(struct launcher *launcher, const struct mws_msg_exec_result *result);

/* Around each wait: prepare fills in what to poll and returns a deadline. */
int64_t launcher_prepare(struct launcher *launcher, struct pollfd fds[LAUNCHER_FD_COUNT]);
void launcher_dispatch(struct launcher *launcher, const struct pollfd fds[LAUNCHER_FD_COUNT]);
