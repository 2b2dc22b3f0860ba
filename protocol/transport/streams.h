/* The seals of single messages: one series for each stream and direction. */
#pragma once

#include "protocol/transport/tls.h"

enum {
	/* Only video carries its number. On the other streams it must be the very next. */
	MWS_STREAMS_NUMBER_SIZE = 4,
};

struct mws_streams;

enum mws_opening {
	MWS_OPENED,
	MWS_OPENING_STALE, /* video that came twice, or too late to tell */
	MWS_OPENING_BROKEN,
};

/* Borrows tls, from which it exports each secret when first needed. */
struct mws_streams *mws_streams_create(struct mws_tls *tls, bool is_client);
void mws_streams_destroy(struct mws_streams *streams);

/*
 * Both work in place, and move data and size to their result. To be sealed, a message needs room
 * for a number before it and for a tag after it.
 */
bool mws_streams_seal(struct mws_streams *streams, uint16_t stream, uint8_t **data, size_t *size);
enum mws_opening mws_streams_open(struct mws_streams *streams, uint16_t stream, uint8_t **data,
				  size_t *size);
/* Counts a message that was too large to open. */
void mws_streams_skip(struct mws_streams *streams, uint16_t stream);
