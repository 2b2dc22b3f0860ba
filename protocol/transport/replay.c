#include "protocol/transport/replay.h"

#include "protocol/util/macros.h"

#define WORD(number) ((number) % MWS_REPLAY_WINDOW / 64)
#define BIT(number) (UINT64_C(1) << (number) % 64)

uint64_t mws_number_expand(uint32_t low_bits, uint64_t expected)
{
	int64_t number = (int64_t)expected + (int32_t)(low_bits - (uint32_t)expected);
	return number < 0 ? low_bits : (uint64_t)number;
}

static bool is_too_old(const struct mws_replay *replay, uint64_t number)
{
	return number + MWS_REPLAY_WINDOW < replay->end;
}

bool mws_replay_has(const struct mws_replay *replay, uint64_t number)
{
	return number < replay->end && !is_too_old(replay, number) &&
		replay->bits[WORD(number)] & BIT(number);
}

bool mws_replay_is_fresh(const struct mws_replay *replay, uint64_t number)
{
	return !is_too_old(replay, number) && !mws_replay_has(replay, number);
}

void mws_replay_add(struct mws_replay *replay, uint64_t number)
{
	uint64_t skipped_end = MWS_MIN(number, replay->end + MWS_REPLAY_WINDOW);
	for (uint64_t skipped = replay->end; skipped < skipped_end; skipped++)
		replay->bits[WORD(skipped)] &= ~BIT(skipped);
	replay->bits[WORD(number)] |= BIT(number);
	replay->end = MWS_MAX(replay->end, number + 1);
}
