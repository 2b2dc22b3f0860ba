/* Requests that wait for the X server. */
#pragma once

#include <stdlib.h>
#include <string.h>
#include <xcb/xcb.h>

static inline xcb_atom_t x11_find_atom(xcb_connection_t *connection, const char *name)
{
	xcb_intern_atom_reply_t *reply = xcb_intern_atom_reply(
		connection, xcb_intern_atom(connection, false, strlen(name), name), NULL);
	xcb_atom_t atom = reply ? reply->atom : XCB_ATOM_NONE;
	free(reply);
	return atom;
}

/* Input reaches Xwayland by another socket, and would overtake our requests. */
static inline void x11_sync(xcb_connection_t *connection)
{
	free(xcb_get_input_focus_reply(connection, xcb_get_input_focus(connection), NULL));
}
