/* What a window's lists have defined, and whether the next may run. It knows nothing of Vulkan. */
#pragma once

#include "protocol/wire/operation.h"

struct entry {
	uint8_t kind; /* the operation that defined it; 0 if its id is free */
	uint8_t flags;
	bool fresh; /* the list being checked defines it */
	bool samples;
	uint16_t width, height;
	uint32_t size; /* a buffer's bytes, the count of indices, or a pipeline's stride */
	uint32_t highest_index;
	uint32_t memory;
};

struct ledger {
	struct entry entries[MWS_MAX_RENDER_OBJECTS + 1]; /* by id */
	uint32_t memory, count;
	/* The largest picture that the device can draw. */
	uint32_t max_width, max_height;
};

/*
 * Checks a whole list, and enters what it defines. If it fails, the ledger is as it was, and error
 * names the operation.
 */
bool ledger_admit(struct ledger *ledger, struct mws_bytes list, struct mws_error *error);
/* Fails if there is no such object. */
bool ledger_strike(struct ledger *ledger, uint32_t id, struct mws_error *error);
