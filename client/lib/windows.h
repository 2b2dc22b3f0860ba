/*
 * The session's windows as the terminal knows them. It checks what the server says, so that a
 * display is only ever given a sound tree: no orphan, no loop, nothing past a limit.
 */
#pragma once

#include "client/lib/pictures.h"

struct mws_windows;

struct mws_window {
	uint32_t id;
	enum MwsWindowKind kind;
	uint16_t stream;
	bool drawn_before; /* it had a picture when it was announced, as after a resume */
	/* A popup's, for life; or a dialog's, as of the last description. */
	struct mws_window *parent;

	/* Of a top-level. Its texts are below, safe to show. */
	struct mws_msg_configure_window info;
	char title[MWS_MAX_TITLE + 1], app_id[MWS_MAX_TITLE + 1];
	/* Premultiplied ARGB. The serial counts its changes. */
	uint32_t icon[MWS_MAX_ICON_SIDE * MWS_MAX_ICON_SIDE], icon_serial;
	int icon_side;
	/* Of a popup. */
	struct mws_msg_popup_place place;
	/* Of a cursor: a bit for the one device that it serves, once that is known. */
	uint8_t devices;

	void *data; /* the listener's */
	bool described;
	bool stale; /* it dates from an earlier attachment, and has yet to be announced again */
	struct mws_window *next; /* in order of creation */
};

struct mws_windows_listener {
	void (*send)(void *data, const struct mws_msg *msg);
	/* First news of a window, and every change to its info, icon or place. */
	void (*described)(void *data, struct mws_window *window);
	void (*updated)(void *data, struct mws_window *window, const pixman_region32_t *damage);
	/* Only for a top-level. */
	void (*request)(void *data, struct mws_window *window,
			const struct mws_msg_window_request *request);
	/* window is a cursor, or null. */
	void (*cursor)(void *data, struct mws_window *window, const struct mws_msg_cursor *look);
	/* Popups go before their parents. */
	void (*destroyed)(void *data, struct mws_window *window);
};

struct mws_windows *mws_windows_create(const struct mws_windows_listener *listener, void *data);
/* Reports each window destroyed. */
void mws_windows_destroy(struct mws_windows *windows);

/*
 * For a new attachment: forgets all pixels. If the session is the same, top-levels and cursors
 * stay, but for those that it does not announce again. Else every window is destroyed.
 */
bool mws_windows_restart(struct mws_windows *windows, bool same_session);

/* Takes the server's messages about windows and pictures; refuses any other. */
bool mws_windows_handle(struct mws_windows *windows, const struct mws_msg *msg,
			struct mws_fault *fault);
struct mws_pictures *mws_windows_get_pictures(const struct mws_windows *windows);
/* Null if there is none. */
struct mws_window *mws_windows_find(const struct mws_windows *windows, uint32_t id);
