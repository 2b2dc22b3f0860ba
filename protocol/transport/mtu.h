/*
 * How large a datagram the path carries. Pieces cost little, so mere doubt drops the limit to the
 * least, and probes then show how far it may rise again. No I/O, and the clock is passed in.
 */
#pragma once

#include "protocol/transport/pieces.h"
#include "protocol/transport/receipt.h"

/* Largest first, which is the order to send them in. */
#define MWS_MTU_PROBE_COUNT 3
extern const size_t mws_mtu_probe_sizes[MWS_MTU_PROBE_COUNT];

struct mws_mtu {
	size_t limit;
	size_t doubted_limit; /* what it fell from; 0 once a probe has been answered */
	uint64_t probes[MWS_MTU_PROBE_COUNT]; /* the latest's packet numbers, set by their sender */
	bool heard; /* a receipt has come since they left */
	int64_t probe_us, interval_us;
};

void mws_mtu_init(struct mws_mtu *mtu);
/* Large packets are being lost. */
void mws_mtu_doubt(struct mws_mtu *mtu);
/* The next receipt brings probes, however long they have been in vain. */
void mws_mtu_hasten(struct mws_mtu *mtu);
/* Whether to send probes now. They follow doubts and receipts, and so need no timer. */
bool mws_mtu_take_turn(struct mws_mtu *mtu, int64_t rtt_us, int64_t now_us);
/* True if the receipt shows that the doubt was right: the path has narrowed. */
bool mws_mtu_settle(struct mws_mtu *mtu, const struct mws_receipt *receipt);
