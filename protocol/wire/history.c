#include "protocol/wire/history.h"

#include "protocol/util/macros.h"
#include <stdlib.h>
#include <string.h>

void mws_history_finish(struct mws_history *history)
{
	free(history->ring);
	*history = (struct mws_history){ 0 };
}

bool mws_history_add(struct mws_history *history, struct mws_bytes bytes)
{
	if (bytes.size && !history->ring && !(history->ring = malloc(MWS_HISTORY_SIZE)))
		return false;
	while (bytes.size) {
		size_t at = history->end % MWS_HISTORY_SIZE;
		size_t size = MWS_MIN(bytes.size, MWS_HISTORY_SIZE - at);
		memcpy(history->ring + at, bytes.data, size);
		history->end += size;
		history->size = MWS_MIN(history->size + size, MWS_HISTORY_SIZE);
		bytes = (struct mws_bytes){ bytes.data + size, bytes.size - size };
	}
	return true;
}

uint64_t mws_history_clamp(const struct mws_history *history, uint64_t offset)
{
	return MWS_CLAMP(offset, history->end - history->size, history->end);
}

struct mws_bytes mws_history_get(const struct mws_history *history, uint64_t offset,
				 size_t max_size)
{
	if (offset == history->end)
		return (struct mws_bytes){ 0 };
	size_t at = offset % MWS_HISTORY_SIZE;
	size_t size = MWS_MIN(history->end - offset, MWS_HISTORY_SIZE - at);
	return (struct mws_bytes){ history->ring + at, MWS_MIN(size, max_size) };
}
