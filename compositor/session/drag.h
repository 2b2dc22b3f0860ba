/*
 * Drags between windows, and between the session and the terminal's desktop. Only that desktop
 * knows where windows are, so it carries every drag, and reports where the pointer goes.
 */
#pragma once

#include "compositor/ipc/peer.h"
#include "compositor/session/seat.h"
#include "protocol/transfer/transfers.h"

struct drag;

struct drag *drag_create(struct seat *seat, struct peer *terminal, struct mws_transfers *transfers,
			 const struct mws_msg_attach *terms);
void drag_destroy(struct drag *drag);

/* MWS_DRAG_OFFER, MWS_DRAG_EVENT and MWS_DRAG_STATUS. */
bool drag_handle(struct drag *drag, const struct mws_msg *msg, struct mws_fault *fault);
/* As in mws_transfers_listener. */
void drag_provide(struct drag *drag, uint32_t offer_id, const char *type, int fd);
