/*
 * When to hand a message to an SCTP that does its own congestion control. Left alone, that would
 * fill its socket and the bottleneck's queue, and no message could overtake another. The valve lets
 * in little more than a round trip's worth, at a pace, and learns the rate and the round trip from
 * how soon SCTP lets go of each message. No I/O, and the clock is passed in.
 *
 * `held` is what SCTP keeps for want of an acknowledgement, in any unit.
 */
#pragma once

#include "protocol/transport/assoc.h"

struct mws_valve;

struct mws_valve *mws_valve_create(void);
void mws_valve_destroy(struct mws_valve *valve);
/* In bytes of IP packets. */
void mws_valve_limit_rate(struct mws_valve *valve, uint64_t bytes_per_s);

/* Call it before each batch of the next two, and at the deadline. */
void mws_valve_settle(struct mws_valve *valve, size_t held, int64_t now_us);
bool mws_valve_has_room(const struct mws_valve *valve, bool urgent);
/* SCTP has just taken a message. */
void mws_valve_add(struct mws_valve *valve, size_t size, bool urgent, size_t held);

int64_t mws_valve_get_deadline_us(const struct mws_valve *valve);
/* Since when SCTP has held messages and let go of none; or MWS_NEVER. */
int64_t mws_valve_get_unanswered_since_us(const struct mws_valve *valve);
/* Sets the round trip and the rates. */
void mws_valve_fill_stats(const struct mws_valve *valve, struct mws_assoc_stats *stats);
