/* Bytes on their way to a descriptor that may be slow. Its memory is taken on first use. */
#pragma once

#include "protocol/wire/buffer.h"
#include <sys/types.h>

/* Set capacity, and zero the rest. */
struct mws_ring {
	size_t capacity;
	size_t size;

	uint8_t *data;
	size_t start;
};

void mws_ring_finish(struct mws_ring *ring);
/* False if there is no room, or no memory. */
bool mws_ring_push(struct mws_ring *ring, struct mws_bytes bytes);
/* Writes once, and returns how much left the ring: 0 if fd would block, -1 if it failed. */
ssize_t mws_ring_write(struct mws_ring *ring, int fd);
