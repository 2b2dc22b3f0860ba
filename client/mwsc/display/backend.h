/* What a kind of display provides. It embeds struct display. */
#pragma once

#include "client/lib/windows.h"
#include "client/mwsc/display/display.h"

struct display_impl {
	/* Their data is the struct display. */
	struct mws_windows_listener windows;

	void (*attach)(struct display *display);
	/* Null if it has no way to show that display.waiting has changed. */
	void (*show_waiting)(struct display *display);
	/* As display_prepare and display_dispatch, for the back end's own two descriptors. */
	int64_t (*prepare)(struct display *display, struct pollfd *fds);
	void (*dispatch)(struct display *display, const struct pollfd *fds);
	/* The clipboard's messages. Null if it has none. */
	bool (*handle_clipboard)(struct display *display, const struct mws_msg *msg,
				 struct mws_fault *fault);
	/* The server's messages about drags. If it is null, they stay within their windows. */
	void (*handle_drag)(struct display *display, const struct mws_msg *msg);
	/* MWS_TEXT_FIELD and MWS_POINTER_LOCK. Null if it takes no input. */
	bool (*handle_seat)(struct display *display, const struct mws_msg *msg,
			    struct mws_fault *fault);
	/* The windows are gone by then. */
	void (*destroy)(struct display *display);
};

struct display {
	const struct display_impl *impl;
	const struct display_listener *listener;
	void *data;
	struct mws_windows *windows;
	uint32_t seat_id, capabilities;
	bool used; /* it has been attached */
	bool attached, waiting, done;
	bool has_keyboard; /* one of its windows does */
	struct mws_courier *courier; /* null if it moves no files */
	/* While files are on the clipboard: called just before a key that pastes is sent. */
	struct display_paste {
		void (*notify)(void *data);
		void *data;
	} paste;
	uint32_t heard_offer_ids[MWS_SELECTION_COUNT];
};

typedef struct display *display_creator(const struct display_listener *listener, void *data,
					struct mws_error *error);
display_creator display_create_wayland, display_create_sdl;

bool display_init(struct display *display, const struct display_impl *impl,
		  const struct display_listener *listener, void *data, struct mws_error *error);

/* Takes a struct display, so that it serves as windows.send. Drops msg if not attached. */
void display_send(void *data, const struct mws_msg *msg);
/* Only the first call counts. */
void display_finish(struct display *display, const struct mws_error *error);
/* Null if the window has nothing fit to show. */
const struct mws_picture *display_find_picture(const struct display *display,
					       const struct mws_window *window);

#define DISPLAY_TITLE_SIZE (MWS_MAX_TITLE + 64)

/* A top-level's own, and word of any trouble with its program or its host. */
void display_get_title(const struct display *display, const struct mws_window *window,
		       char title[DISPLAY_TITLE_SIZE]);
/* The user has closed a top-level. */
void display_close_window(struct display *display, uint32_t window_id);
/* From the pictures' premultiplied ARGB to straight alpha. */
void display_unpremultiply(uint32_t *pixels, size_t count);
