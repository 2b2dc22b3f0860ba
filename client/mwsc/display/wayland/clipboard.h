/* Shares the desktop's clipboard, primary selection and drags with the session. */
#pragma once

#include "client/mwsc/display/wayland/drag.h"
#include "protocol/transfer/transfers.h"

struct clipboard {
	struct display *display;
	const struct globals *globals;
	const struct seat *seat;
	struct mws_transfers *transfers;
	/* A type that only our own sources have, by which we know them when they come back. */
	char mark[48];
	uint32_t last_offer_id;
	struct drag drag;

	/* Both are null until the desktop has a seat. */
	struct wl_data_device *data_device;
	struct zwp_primary_selection_device_v1 *primary_device;

	struct clipboard_selection {
		struct clipboard *clipboard;
		/* The desktop's, and the id under which the session knows it, or 0. */
		struct wl_proxy *offer;
		uint32_t offer_id;
		/* Ours, standing in for the session's offer of this id. */
		struct wl_proxy *source;
		uint32_t source_id;
		/* Until the desktop has heard of that source, its offers are out of date. */
		struct wl_callback *claim;
	} selections[MWS_SELECTION_COUNT];
};

void clipboard_init(struct clipboard *clipboard, struct desktop *desktop);
void clipboard_finish(struct clipboard *clipboard);

/* Forgets the last session's offers and transfers, and offers the desktop's to the new one. */
void clipboard_attach(struct clipboard *clipboard);
/* MWS_SELECTION and the three MWS_TRANSFER messages. */
bool clipboard_handle(struct clipboard *clipboard, const struct mws_msg *msg,
		      struct mws_fault *fault);

struct pollfd clipboard_prepare(struct clipboard *clipboard);
void clipboard_dispatch(struct clipboard *clipboard, const struct pollfd *fd);
