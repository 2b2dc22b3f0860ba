#include "compositor/link/budget.h"

#include "protocol/util/clock.h"

enum {
	/* While a backlog drains, the session hears of it this often. */
	STEP_US = 2 * MWS_MS,
};

/* By more than a sixteenth, and by more than slack. */
static bool has_moved(uint64_t told, uint64_t now, uint64_t slack)
{
	return MWS_MAX(told, now) - MWS_MIN(told, now) > MWS_MAX(told / 16, slack);
}

bool budget_update(struct budget *budget, const struct mws_assoc_stats *stats)
{
	const struct mws_msg_budget *told = &budget->told;
	/* The backlog also holds the few bytes that are not the session's. */
	uint64_t waiting = MWS_MIN(stats->queued_bytes - stats->queued_bulk_bytes,
				   budget->taken_bytes - told->drained_bytes);
	struct mws_msg_budget now = { .drained_bytes = budget->taken_bytes - waiting,
				      .bytes_per_s = MWS_MAX(stats->bytes_per_s, 1),
				      .rtt_us = MWS_MIN(stats->rtt_us, UINT32_MAX),
				      .guessed_bytes_per_s = stats->guessed_bytes_per_s };
	uint64_t step = waiting ? now.bytes_per_s * STEP_US / MWS_SECOND : 0;
	/* Sound waits for no report, so alone it does not wake the session. */
	uint64_t sound = waiting ? 0 : budget->untold_sound_bytes;
	if (now.drained_bytes - told->drained_bytes < MWS_MAX(step, MWS_BUDGET_SLACK) + sound &&
	    !has_moved(told->bytes_per_s, now.bytes_per_s, 0) &&
	    !has_moved(told->rtt_us, now.rtt_us, 5 * MWS_MS))
		return false;
	budget->told = now;
	budget->untold_sound_bytes = 0;
	return true;
}
