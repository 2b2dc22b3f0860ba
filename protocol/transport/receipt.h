/* Receipts tell a sender which of its packets arrived, and when. No I/O, and no clock. */
#pragma once

#include "protocol/transport/replay.h"
#include "protocol/util/clock.h"
#include "protocol/wire/buffer.h"

/* The longest that a receiver holds a receipt back, hoping for something to send it with. */
#define MWS_RECEIPT_MAX_DELAY_US (5 * MWS_MS)
#define MWS_RECEIPT_MAX_RANGES 32

struct mws_receipt {
	/* Both are of the highest packet, ranges[0].last. */
	uint32_t arrived_us; /* on the receiver's clock */
	int64_t delay_us; /* from then until this receipt left */
	/* The lowest packet that is news, and how long before the highest it arrived */
	uint64_t earliest;
	uint32_t earliest_lead_us;
	size_t range_count;
	struct mws_range {
		uint64_t first, last;
	} ranges[MWS_RECEIPT_MAX_RANGES]; /* descending */
};

void mws_receipt_write(const struct mws_receipt *receipt, struct mws_writer *writer);
/* next_number is that of the reader's own next packet. */
bool mws_receipt_read(struct mws_receipt *receipt, struct mws_reader *reader, uint64_t next_number);
bool mws_receipt_covers(const struct mws_receipt *receipt, uint64_t number);

/* The receiver's record. It starts as all zeros. */
struct mws_arrivals {
	struct mws_replay seen;
	uint64_t highest; /* of those that asked for a receipt */
	int64_t highest_arrived_us, lowest_news_arrived_us;
	unsigned unreported;
	int64_t due_us, reported_us;
	/* The lowest number that was news in the coming receipt, and in each of the last few. */
	uint64_t lowest_news[4];
};

/* Only for a number that is fresh in seen. */
void mws_arrivals_add(struct mws_arrivals *arrivals, uint64_t number, bool wants_receipt,
		      int64_t arrived_us);
/* Owes the last receipt again, which cannot have arrived. */
void mws_arrivals_repeat(struct mws_arrivals *arrivals, int64_t now_us);
/* When a receipt must leave, even alone; MWS_NEVER if none is owed. */
int64_t mws_arrivals_get_deadline_us(const struct mws_arrivals *arrivals);
/* The receipt that is owed. Call mws_arrivals_mark_reported if it is sent. */
void mws_arrivals_report(const struct mws_arrivals *arrivals, int64_t now_us,
			 struct mws_receipt *receipt);
void mws_arrivals_mark_reported(struct mws_arrivals *arrivals, int64_t now_us);
