#include "protocol/transfer/ring.h"

#include "protocol/util/macros.h"
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/uio.h>

void mws_ring_finish(struct mws_ring *ring)
{
	free(ring->data);
	*ring = (struct mws_ring){ .capacity = ring->capacity };
}

bool mws_ring_push(struct mws_ring *ring, struct mws_bytes bytes)
{
	if (!bytes.size)
		return true;
	if (bytes.size > ring->capacity - ring->size ||
	    (!ring->data && !(ring->data = malloc(ring->capacity))))
		return false;
	size_t end = (ring->start + ring->size) % ring->capacity;
	size_t first = MWS_MIN(bytes.size, ring->capacity - end);
	memcpy(ring->data + end, bytes.data, first);
	memcpy(ring->data, bytes.data + first, bytes.size - first);
	ring->size += bytes.size;
	return true;
}

ssize_t mws_ring_write(struct mws_ring *ring, int fd)
{
	if (!ring->size)
		return 0;
	size_t first = MWS_MIN(ring->size, ring->capacity - ring->start);
	struct iovec parts[] = { { ring->data + ring->start, first },
				 { ring->data, ring->size - first } };
	ssize_t written = writev(fd, parts, MWS_LENGTH(parts));
	if (written < 0)
		return errno == EAGAIN || errno == EINTR ? 0 : -1;
	ring->size -= written;
	/* Starting over when empty keeps a quick reader on the same few pages. */
	ring->start = ring->size ? (ring->start + written) % ring->capacity : 0;
	return written;
}
