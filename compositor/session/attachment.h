/* A terminal, at the other end of a link: where its messages enter the session. */
#pragma once

#include "compositor/ipc/peer.h"
#include "compositor/session/commands.h"
#include "compositor/session/desk.h"
#include "compositor/session/feature.h"
#include "compositor/session/native/native.h"
#include "compositor/session/seats.h"

struct attachment;

/* The parts of the session that a terminal works. */
struct attachment_target {
	struct windows *windows;
	struct seats *seats;
	struct commands *commands;
	struct desk *desk;
	struct natives *natives;
	struct signs *signs;
	struct sound *sound; /* may be null */
	struct feature *features[MAX_FEATURES]; /* any may be null */
	bool is_greeter; /* so its terminal has not logged in */

	/* The link is gone: destroy the attachment. */
	void (*gone)(void *data, struct attachment *attachment);
	/* The terminal's MWS_SESSION_END, MWS_SESSION_DETACH, MWS_SESSION_KEEP or MWS_GAMEPAD. */
	void (*request)(void *data, struct attachment *attachment, const struct mws_msg *msg);
	void *data;
};

struct attachment {
	struct wl_list link; /* for its owner */
	struct mws_msg_attach terms; /* but for its texts */

	const struct attachment_target *target;
	struct peer *terminal;
	struct encoder *encoder;
	struct clipboard *clipboard;
	struct native_owner owner; /* of the windows that it creates */
	struct wl_list views;
	uint8_t gamepads; /* a bit for each that it has named */
	struct wl_listener window_add;
};

/* Owns fd, a socket to the link. Tells the terminal of every window that there is. */
struct attachment *attachment_create(const struct attachment_target *target,
				     const struct mws_msg_attach *terms, int fd);
void attachment_destroy(struct attachment *attachment);

/* The monitor's MWS_RUMBLE, or its refusal of an MWS_GAMEPAD. */
void attachment_pass_gamepad_news(struct attachment *attachment, struct mws_msg msg);
/* Tells the terminal why it is about to lose the session. */
void attachment_dismiss(struct attachment *attachment, enum MwsDetachReason reason,
			struct mws_bytes origin);
/* Sends MWS_SESSION_ENDED, and waits a little for the link to take all that is left. */
void attachment_say_goodbye(struct attachment *attachment);
