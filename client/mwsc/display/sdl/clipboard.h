/* Shares X11's clipboard and primary selection with the session, on a connection of its own. */
#pragma once

#include "client/mwsc/display/keyboard.h"

struct clipboard;

/* The keyboard says whether the user is in one of the session's windows. */
struct clipboard *clipboard_create(const struct keyboard *keyboard, struct mws_error *error);
void clipboard_destroy(struct clipboard *clipboard);

/* Forgets the last session's offers and transfers, and offers the desktop's to the new one. */
void clipboard_attach(struct clipboard *clipboard);
/* If one of its windows has the keyboard, tells the session what was copied meanwhile. */
void clipboard_offer(struct clipboard *clipboard);
/* MWS_SELECTION and the three MWS_TRANSFER messages. */
bool clipboard_handle(struct clipboard *clipboard, const struct mws_msg *msg,
		      struct mws_fault *fault);

/* Returns a descriptor: call dispatch when it is readable. */
int clipboard_prepare(struct clipboard *clipboard);
void clipboard_dispatch(struct clipboard *clipboard);
