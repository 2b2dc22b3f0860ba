/*
 * Moves an offer's data from a pipe at one end of an association to a pipe at the other, as when
 * something is pasted. Both ends run the same code, and no pipe's owner can hold up another's.
 */
#pragma once

#include "protocol/transfer/courier.h"

struct mws_transfers;

struct mws_transfers_listener {
	void (*send)(void *data, const struct mws_msg *msg);
	/* The peer wants an offer's data: have it written to fd, which is borrowed; or do nothing.
	 */
	void (*provide)(void *data, uint32_t offer_id, const char *type, int fd);
};

struct mws_transfers *mws_transfers_create(const struct mws_transfers_listener *listener,
					   void *data);
void mws_transfers_destroy(struct mws_transfers *transfers);
/* Lists of files pass through courier, the ways that it allows. Both may be null. */
void mws_transfers_set_courier(struct mws_transfers *transfers, struct mws_courier *courier);

/* Has the data of the peer's offer written to fd, which it owns. A failure ends the data early. */
void mws_transfers_fetch(struct mws_transfers *transfers, uint32_t offer_id, const char *type,
			 int fd);
/* Takes the three MWS_TRANSFER messages. */
bool mws_is_transfer_message(const struct mws_msg *msg);
bool mws_transfers_handle(struct mws_transfers *transfers, const struct mws_msg *msg,
			  struct mws_fault *fault);

/* Call dispatch when the descriptor is readable. SIGPIPE must be ignored. */
int mws_transfers_get_fd(const struct mws_transfers *transfers);
void mws_transfers_dispatch(struct mws_transfers *transfers);
