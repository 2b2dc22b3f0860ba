/* A command's standard input, output and error, carried to and from the terminal under credit. */
#pragma once

#include "compositor/ipc/peer.h"

struct pipes;

/* child_fds gets the command's three ends, for the caller to close. drained is called once. */
struct pipes *pipes_create(struct wl_event_loop *loop, uint32_t exec_id, int child_fds[3],
			   void (*drained)(void *data), void *data);
void pipes_destroy(struct pipes *pipes);

/* For a command that the terminal has just asked for. */
void pipes_attach(struct pipes *pipes, struct peer *terminal);
/* Answers with MWS_EXEC_ATTACHED, and sends again what the terminal has missed. */
void pipes_resume(struct pipes *pipes, struct peer *terminal,
		  const struct mws_msg_exec_attach *request);
/* The terminal has gone. No output is lost, even if the command must wait; as at the start. */
void pipes_hold(struct pipes *pipes);
/* Unless there is a terminal, stop waiting for one, and keep only the newest output. */
void pipes_release(struct pipes *pipes);

/* MWS_EXEC_DATA, MWS_EXEC_CREDIT or MWS_EXEC_DONE. */
bool pipes_handle(struct pipes *pipes, const struct mws_msg *msg, struct mws_fault *fault);

/* The command's processes are gone: drained is called once nobody waits for what they wrote. */
void pipes_drain(struct pipes *pipes);
