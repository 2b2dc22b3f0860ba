/* A command's standard input, output and error, carried to and from the terminal under credit. */
#pragma once

#include "compositor/ipc/peer.h"

struct pipes;

/* child_fds gets the command's three ends, for the caller to close. drained is called once. */
struct pipes *pipes_create(struct wl_event_loop *loop, uint32_t exec_id, int child_fds[3],
			   void (*drained)(void *data), void *data);
void pipes_destroy(struct pipes *pipes);

/* With no terminal, output is thrown away and input stays open, so that nothing blocks or ends. */
void pipes_attach(struct pipes *pipes, struct peer *terminal);
/* MWS_EXEC_DATA or MWS_EXEC_CREDIT. */
bool pipes_handle(struct pipes *pipes, const struct mws_msg *msg, struct mws_fault *fault);

/* The command's processes are gone: send what they wrote, end both outputs, then call drained. */
void pipes_drain(struct pipes *pipes);
