/* Requests that wait for the X server. */
#pragma once

#include <linux/sockios.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>
#include <wayland-server-core.h>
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

/*
 * The other way about: waits a little for Xwayland to read the input that we have for it, which it
 * then routes before any later request. No event tells of that.
 */
static inline void x11_deliver_input(struct wl_client *xwayland)
{
	enum {
		STEP_US = 100,
		MAX_STEPS = 500
	};
	wl_client_flush(xwayland);
	int fd = wl_client_get_fd(xwayland), unread;
	for (int i = 0; i < MAX_STEPS && ioctl(fd, SIOCOUTQ, &unread) == 0 && unread; i++)
		usleep(STEP_US);
}
