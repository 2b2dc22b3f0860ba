/* What the sending and the receiving half share: the owner, the calls, and a table of parcels. */
#pragma once

#include "protocol/transfer/files/calls.h"
#include "protocol/util/clock.h"

/* Each way: so many are remembered, and so many may ask or move at once. */
#define DEPOT_MAX_PARCELS 64
#define DEPOT_MAX_LIVE 16
/* After so long a silence, an end reminds the other of a parcel, in case that has forgotten it. */
#define DEPOT_REMIND_US (5 * MWS_SECOND)

#define DEPOT_TOO_MANY "too many transfers are under way"
#define DEPOT_FORBIDDEN "files are no longer allowed"

struct depot {
	struct mws_channel *owner; /* the session or mwsc, and through it the peer */
	struct mws_msg_courier_attach terms;
	struct calls calls;
};

/* The start of each half's own structure. */
struct parcel {
	struct mws_msg_courier_news news; /* but for its texts; its parcel_id is 0 if it is free */
	struct name name;
	struct mws_error detail;
	int64_t heard_us; /* when the peer last spoke of it, or was reminded; or when it ended */
	int64_t told_us;
};

void depot_send(struct depot *depot, struct mws_msg msg);
/* detail may be any bytes. */
void depot_send_end(struct depot *depot, uint64_t parcel_id, enum MwsFilesOutcome outcome,
		    const char *detail);
/* Gives the news to the owner, and to an mwsctl that waits. */
void depot_tell(struct depot *depot, struct parcel *parcel);
/* The same, unless it was given a moment ago. */
void depot_tell_progress(struct depot *depot, struct parcel *parcel);

/* Of one that ends a parcel. */
enum MwsFilesOutcome verdict_get_outcome(const struct mws_msg_courier_verdict *verdict);

bool parcel_is_live(const struct parcel *parcel);
/* Marks it as over. */
void parcel_end(struct parcel *parcel, enum MwsFilesOutcome outcome, struct mws_bytes detail);

/* A table's entries are size bytes apart. These give null if there is none. */
void *parcels_find(void *table, size_t size, uint64_t parcel_id);
/* The entry that has been out of use for longest, unless too many are live. */
void *parcels_find_room(void *table, size_t size);
size_t parcels_count_live(const void *table, size_t size);
