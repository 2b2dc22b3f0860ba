/*
 * Drags between windows, and between the session and the terminal's desktop. Only that desktop
 * knows where windows are, so it carries every drag, and reports where the pointer goes.
 */
#pragma once

#include "compositor/ipc/peer.h"
#include "compositor/session/seat.h"
#include "protocol/transfer/transfers.h"

struct drag;
struct wlr_data_source;
struct wlr_seat_client;

struct drag *drag_create(struct seat *seat, struct peer *terminal, struct mws_transfers *transfers,
			 const struct mws_msg_attach *terms);
void drag_destroy(struct drag *drag);

/* MWS_DRAG_OFFER, MWS_DRAG_EVENT and MWS_DRAG_STATUS. */
bool drag_handle(struct drag *drag, const struct mws_msg *msg, struct mws_fault *fault);
/* As in mws_transfers_listener. */
void drag_provide(struct drag *drag, uint32_t offer_id, const char *type, int fd);

/*
 * Starts a drag that no program has begun, or else destroys source. wlroots wants every drag to
 * come from a client, of which it reads only the seat: that must last as long as the drag.
 */
bool drag_start_foreign(struct seat *seat, struct wlr_seat_client *client,
			struct wlr_data_source *source);
/* These work the seat's drag, in place of a pointer. let_go is for one that ends with no drop. */
void drag_hover(struct seat *seat, struct window *window, const struct mws_msg_drag_event *place);
void drag_drop(struct seat *seat, uint32_t time_ms);
void drag_let_go(struct seat *seat);
