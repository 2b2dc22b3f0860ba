/* Shares the clipboard, primary selection and drags with one terminal. Data moves only if used. */
#pragma once

#include "compositor/ipc/peer.h"

struct clipboard;
struct seat;

/* terms say which ways it may go. What the session holds already is not offered. */
struct clipboard *clipboard_create(struct seat *seat, struct peer *terminal,
				   const struct mws_msg_attach *terms);
/* Withdraws what the terminal offered. */
void clipboard_destroy(struct clipboard *clipboard);

/* MWS_SELECTION, and the messages of transfers and drags. */
bool clipboard_handle(struct clipboard *clipboard, const struct mws_msg *msg,
		      struct mws_fault *fault);
