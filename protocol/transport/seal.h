/* AES-256-GCM over one numbered series of records, with keys that ratchet as the numbers grow. */
#pragma once

#include "protocol/wire/buffer.h"

enum {
	MWS_SEAL_SECRET_SIZE = 32,
	MWS_SEAL_TAG_SIZE = 16,
	/* Each key serves 2 to the power of this many numbers. */
	MWS_SEAL_EPOCH_BITS = 23,
};

struct mws_secret {
	uint8_t bytes[MWS_SEAL_SECRET_SIZE];
};

/* One end of a series: it either closes or opens. */
struct mws_seal;

/* Wipes secret. */
struct mws_seal *mws_seal_create(struct mws_secret *secret);
void mws_seal_destroy(struct mws_seal *seal);

/*
 * Both work in place on size bytes, which the tag follows, and authenticate header too.
 * Never close twice under one number. What fails to open is left scrambled.
 */
bool mws_seal_close(struct mws_seal *seal, uint64_t number, struct mws_bytes header, uint8_t *data,
		    size_t size);
bool mws_seal_open(struct mws_seal *seal, uint64_t number, struct mws_bytes header, uint8_t *data,
		   size_t size);
