/* Shares the seat's clipboard and primary selection with one terminal. Data moves only on a paste.
 */
#pragma once

#include "compositor/ipc/peer.h"

struct clipboard;
struct wlr_seat;

/* terms say which ways it may go. What the session holds already is not offered. */
struct clipboard *clipboard_create(struct wlr_seat *wlr_seat, struct peer *terminal,
				   const struct mws_msg_attach *terms);
/* Withdraws what the terminal offered. */
void clipboard_destroy(struct clipboard *clipboard);

/* MWS_SELECTION and the three MWS_TRANSFER messages. */
bool clipboard_handle(struct clipboard *clipboard, const struct mws_msg *msg,
		      struct mws_fault *fault);
