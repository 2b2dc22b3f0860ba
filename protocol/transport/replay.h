/* Which of the latest numbers in a series have arrived. It starts as all zeros. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#define MWS_REPLAY_WINDOW 8192

struct mws_replay {
	uint64_t end; /* one past the highest */
	uint64_t bits[MWS_REPLAY_WINDOW / 64];
};

/* The number nearest to expected whose low 32 bits are these. */
uint64_t mws_number_expand(uint32_t low_bits, uint64_t expected);

/* False for a number too old to tell. */
bool mws_replay_has(const struct mws_replay *replay, uint64_t number);
/* Neither seen before nor too old to tell. */
bool mws_replay_is_fresh(const struct mws_replay *replay, uint64_t number);
/* Only for a fresh number, once its seal has opened. */
void mws_replay_add(struct mws_replay *replay, uint64_t number);
