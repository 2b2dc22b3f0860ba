/* When a session must hear how much it may send. No I/O. */
#pragma once

#include "protocol/transport/assoc.h"

/* It starts as all zeros. */
struct budget {
	uint64_t taken_bytes; /* of all the session's messages that were queued */
	uint64_t untold_sound_bytes; /* of those, since the last report */
	struct mws_msg_budget told;
};

/* Whether the session should now be sent budget->told. Each time costs it a wake-up. */
bool budget_update(struct budget *budget, const struct mws_assoc_stats *stats);
