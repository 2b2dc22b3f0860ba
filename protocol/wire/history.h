/*
 * The newest bytes of one of a command's pipes, by their offset from its start. It holds as much as
 * credit lets a sender have in flight, so what a lost link swallowed can always be sent again.
 */
#pragma once

#include "protocol/wire/buffer.h"
#include <mws_protocol.h>

#define MWS_HISTORY_SIZE MWS_EXEC_INITIAL_CREDIT

/* Zeroed, it is empty. While it is, end may be set to any offset. */
struct mws_history {
	uint8_t *ring;
	uint64_t end;
	size_t size;
};

void mws_history_finish(struct mws_history *history);
/* Pushes out the oldest bytes. False if there is no memory. */
bool mws_history_add(struct mws_history *history, struct mws_bytes bytes);
/* The offset that is held and nearest to this one. */
uint64_t mws_history_clamp(const struct mws_history *history, uint64_t offset);
/* Some of the bytes from an offset that is held: at most max_size, and none only at the end. */
struct mws_bytes mws_history_get(const struct mws_history *history, uint64_t offset,
				 size_t max_size);
