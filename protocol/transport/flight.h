/*
 * A sender's packets, from SCTP handing them over until a receipt covers them: pacing, numbering,
 * noticing losses and sending again. No I/O, and the clock is passed in.
 */
#pragma once

#include "protocol/transport/packet.h"
#include "protocol/transport/receipt.h"
#include <sys/queue.h>

/* The DATA chunks that travel in one packet. */
struct mws_parcel {
	TAILQ_ENTRY(mws_parcel) link;
	bool urgent;
	int64_t expires_us;
	/* Of its latest sending */
	uint64_t number;
	int64_t sent_us;
	uint64_t spell, train;

	size_t size;
	uint8_t chunks[MWS_PACKET_MAX_CHUNKS_SIZE];
};

struct mws_flight_stats {
	int64_t rtt_us; /* 0 until measured */
	uint64_t bytes_per_s, guessed_bytes_per_s; /* of whole IP packets */
	uint64_t lost_packets;
	int64_t unanswered_since_us; /* MWS_NEVER if nothing is in flight */
};

struct mws_flight;

/* seed must be unknown to the peer. */
struct mws_flight *mws_flight_create(uint64_t seed);
void mws_flight_destroy(struct mws_flight *flight);
void mws_flight_limit_rate(struct mws_flight *flight, uint64_t bytes_per_s);
/*
 * What is in flight went by a way that has closed: asks after it at once, and does not take its
 * loss for congestion. If the new way is unlike the old, its rate is learnt afresh.
 */
void mws_flight_reroute(struct mws_flight *flight, bool unlike, int64_t now_us);

/*
 * Whether to hand over more. Little ever waits here, so that the choice of what goes next is made
 * as late as it can be. Urgent chunks overtake the others, and may run a little ahead of the pace.
 */
bool mws_flight_has_room(const struct mws_flight *flight, bool urgent);
/* An empty chunk only asks for a receipt. False when memory runs out. */
bool mws_flight_add(struct mws_flight *flight, struct mws_bytes chunk, bool urgent,
		    int64_t expires_us);

/* The parcel to send now, or null. It lasts until the next call on flight. */
const struct mws_parcel *mws_flight_next(struct mws_flight *flight, int64_t now_us);
/* Charges the pace for sending parcel a second time. */
void mws_flight_pay_for_repeat(struct mws_flight *flight, const struct mws_parcel *parcel);
/*
 * Whether packets with more chunks than this have been lost for a while, with none as large getting
 * through. A true answer starts the watch afresh.
 */
bool mws_flight_take_size_doubt(struct mws_flight *flight, size_t safe_size, int64_t now_us);
/* For a packet that is never sent again. */
uint64_t mws_flight_take_number(struct mws_flight *flight);
uint64_t mws_flight_peek_number(const struct mws_flight *flight);

/* False if the receipt is a lie: it covers a packet that was never sent. */
bool mws_flight_settle(struct mws_flight *flight, const struct mws_receipt *receipt,
		       int64_t arrived_us);

/* When mws_flight_next has work, if no receipt comes first. */
int64_t mws_flight_get_deadline_us(const struct mws_flight *flight);
struct mws_flight_stats mws_flight_get_stats(const struct mws_flight *flight);
