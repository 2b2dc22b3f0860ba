#include "protocol/transport/backlog.h"

#include "protocol/util/clock.h"
#include <stdlib.h>
#include <string.h>

enum {
	/* A window's updates are urgent while they fit an allowance that grows back at this rate.
	 */
	MAX_ALLOWANCE = 4096,
	ALLOWANCE_PERCENT = 10,
	/* An update counts as the answer to input for this long. */
	ANSWER_US = 500 * MWS_MS,
	MAX_VIDEO_WAIT_US = MWS_SECOND,
};

enum rank {
	RANK_CONTROL,
	RANK_SOUND,
	RANK_SMALL_UPDATE,
	RANK_PICTURE,
	RANK_BULK,
};

struct queue {
	LIST_ENTRY(queue) link; /* while it has entries */
	STAILQ_HEAD(, mws_backlog_entry) entries;
	size_t bytes;
	uint64_t served; /* within a rank, the queue that has had least goes next */
	double allowance;
	int64_t allowance_us;
};

struct mws_backlog {
	LIST_HEAD(, queue) busy;
	size_t bytes, count;
	int64_t answering_until_us;
	/* Where a queue starts that has been empty, so that it cannot save up. */
	uint64_t served_pictures, served_bulk;
	struct queue queues[MWS_STREAM_COUNT];
};

struct mws_backlog *mws_backlog_create(void)
{
	return calloc(1, sizeof(struct mws_backlog));
}

static void remove_first(struct mws_backlog *backlog, struct queue *queue)
{
	struct mws_backlog_entry *entry = STAILQ_FIRST(&queue->entries);
	STAILQ_REMOVE_HEAD(&queue->entries, link);
	if (STAILQ_EMPTY(&queue->entries))
		LIST_REMOVE(queue, link);
	queue->bytes -= entry->size;
	backlog->bytes -= entry->size;
	backlog->count--;
	free(entry);
}

void mws_backlog_destroy(struct mws_backlog *backlog)
{
	if (!backlog)
		return;
	for (size_t i = 0; i < MWS_STREAM_COUNT; i++)
		while (!STAILQ_EMPTY(&backlog->queues[i].entries))
			remove_first(backlog, &backlog->queues[i]);
	free(backlog);
}

static bool is_bulk(uint16_t stream)
{
	return stream > MWS_STREAM_AUDIO && stream < MWS_STREAM_WINDOW_FIRST;
}

static uint64_t *served_by_peers(struct mws_backlog *backlog, uint16_t stream)
{
	return is_bulk(stream) ? &backlog->served_bulk : &backlog->served_pictures;
}

bool mws_backlog_add(struct mws_backlog *backlog, struct mws_frame frame, int64_t now_us)
{
	struct mws_backlog_entry *entry =
		malloc(sizeof(*entry) + frame.bytes.size + 2 * MWS_BACKLOG_MARGIN);
	if (!entry)
		return false;
	*entry = (struct mws_backlog_entry){ .stream = frame.stream,
					     .added_us = now_us,
					     .size = frame.bytes.size,
					     .data = (uint8_t *)(entry + 1) + MWS_BACKLOG_MARGIN };
	if (entry->size)
		memcpy(entry->data, frame.bytes.data, entry->size);

	struct queue *queue = &backlog->queues[frame.stream];
	if (STAILQ_EMPTY(&queue->entries)) {
		STAILQ_INIT(&queue->entries);
		LIST_INSERT_HEAD(&backlog->busy, queue, link);
		queue->served = MWS_MAX(queue->served, *served_by_peers(backlog, frame.stream));
	}
	STAILQ_INSERT_TAIL(&queue->entries, entry, link);
	queue->bytes += entry->size;
	backlog->bytes += entry->size;
	backlog->count++;
	return true;
}

void mws_backlog_note_input(struct mws_backlog *backlog, int64_t now_us)
{
	backlog->answering_until_us = now_us + ANSWER_US;
}

static enum rank find_rank(struct queue *queue, uint64_t bytes_per_s, int64_t now_us)
{
	uint16_t stream = STAILQ_FIRST(&queue->entries)->stream;
	if (stream == MWS_STREAM_CONTROL || stream == MWS_STREAM_INPUT)
		return RANK_CONTROL;
	if (stream == MWS_STREAM_AUDIO)
		return RANK_SOUND;
	if (stream == MWS_STREAM_VIDEO)
		return RANK_PICTURE;
	if (is_bulk(stream))
		return RANK_BULK;
	double elapsed_s = (double)(now_us - queue->allowance_us) / MWS_SECOND;
	queue->allowance += elapsed_s * bytes_per_s * ALLOWANCE_PERCENT / 100;
	queue->allowance = MWS_MIN(queue->allowance, MAX_ALLOWANCE);
	queue->allowance_us = now_us;
	return queue->bytes <= queue->allowance ? RANK_SMALL_UPDATE : RANK_PICTURE;
}

struct mws_backlog_entry *mws_backlog_peek(struct mws_backlog *backlog, uint64_t bytes_per_s,
					   int64_t now_us)
{
	struct queue *video = &backlog->queues[MWS_STREAM_VIDEO];
	while (!STAILQ_EMPTY(&video->entries) &&
	       now_us - STAILQ_FIRST(&video->entries)->added_us > MAX_VIDEO_WAIT_US)
		remove_first(backlog, video);

	struct queue *best = NULL, *queue;
	enum rank best_rank = RANK_BULK;
	LIST_FOREACH(queue, &backlog->busy, link) {
		enum rank rank = find_rank(queue, bytes_per_s, now_us);
		if (!best || rank < best_rank ||
		    (rank == best_rank && queue->served <= best->served)) {
			best = queue;
			best_rank = rank;
		}
	}
	if (!best)
		return NULL;
	struct mws_backlog_entry *entry = STAILQ_FIRST(&best->entries);
	entry->small = best_rank == RANK_SMALL_UPDATE;
	entry->urgent = best_rank < RANK_SMALL_UPDATE ||
		(entry->small && now_us < backlog->answering_until_us);
	return entry;
}

void mws_backlog_pop(struct mws_backlog *backlog, struct mws_backlog_entry *entry)
{
	struct queue *queue = &backlog->queues[entry->stream];
	if (entry->small || entry->urgent)
		queue->allowance = MWS_MAX(queue->allowance - entry->size, 0);
	else
		*served_by_peers(backlog, entry->stream) = queue->served;
	queue->served += entry->size;
	remove_first(backlog, queue);
}

size_t mws_backlog_get_bytes(const struct mws_backlog *backlog)
{
	return backlog->bytes;
}

size_t mws_backlog_get_bulk_bytes(const struct mws_backlog *backlog)
{
	size_t bytes = 0;
	const struct queue *queue;
	LIST_FOREACH(queue, &backlog->busy, link)
		if (is_bulk(STAILQ_FIRST(&queue->entries)->stream))
			bytes += queue->bytes;
	return bytes;
}

size_t mws_backlog_get_count(const struct mws_backlog *backlog)
{
	return backlog->count;
}
