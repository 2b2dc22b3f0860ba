/*
 * A parcel on its way out. What the peer has not confirmed stays in memory, so that after a lost
 * link no file is read twice, and the hash runs on.
 */
#pragma once

#include "protocol/transfer/files/packer.h"

/* Zeroed, it is closed. */
struct outflow {
	struct packer *packer;
	uint64_t acked, sent, made; /* offsets, in rising order */
	uint8_t *window;
};

/* Borrows items. False for want of memory. */
bool outflow_open(struct outflow *flow, const struct items *items);
void outflow_close(struct outflow *flow);

/* The peer has all before offset. False if it cannot have. */
bool outflow_ack(struct outflow *flow, uint64_t offset);
/* The same, and all after it is to be sent again. False too if some of that is gone. */
bool outflow_rewind(struct outflow *flow, uint64_t offset);

/* Whether there is more to send, without leaving more than limit bytes unconfirmed. */
bool outflow_is_ready(const struct outflow *flow, size_t limit);
/* Only when it is ready. part starts at what was flow.sent, and lasts until the next call. */
bool outflow_next(struct outflow *flow, struct mws_bytes *part, struct mws_error *error);
