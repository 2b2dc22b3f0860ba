/* The parcels that leave this machine. The peer names only a parcel, and never a path. */
#pragma once

#include "protocol/transfer/files/depot.h"
#include "protocol/transfer/files/outflow.h"

/* Set depot, and zero the rest. */
struct sender {
	struct depot *depot;
	struct outgoing {
		struct parcel parcel;
		struct items items;
		struct stamp stamp; /* of a paste, while it may be served again */
		struct outflow flow;
		bool allowed; /* by the user, for one delivery */
		bool requested; /* on this attachment */
		uint32_t delivered_for; /* the offer for which it has arrived, or 0 */
		int64_t delivered_us;
	} table[DEPOT_MAX_PARCELS];
};

void sender_finish(struct sender *sender);

/* The depot's terms have changed. */
void sender_attach(struct sender *sender);
/* The calls of MWS_COURIER_PACK and MWS_COURIER_SEND. */
void sender_take_call(struct sender *sender, struct call *call);
void sender_lose_call(struct sender *sender, struct call *call);
/* MWS_FILES_REQUEST, MWS_FILES_ACK, MWS_FILES_END and MWS_COURIER_VERDICT. */
void sender_handle(struct sender *sender, const struct mws_msg *msg);
/* Sends what there is room for, and returns when to call it next. */
int64_t sender_work(struct sender *sender);
