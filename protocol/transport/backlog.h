/*
 * The messages that wait to be sent, and which goes next: control and input; sound; small updates
 * of windows that have been quiet; other pictures, in equal shares; bulk data. Each stream stays in
 * order. No I/O, and the clock is passed in.
 */
#pragma once

#include "protocol/wire/message.h"
#include <sys/queue.h>

/* Free bytes on each side of a message, so that it can be sealed where it is. */
#define MWS_BACKLOG_MARGIN 16

struct mws_backlog_entry {
	STAILQ_ENTRY(mws_backlog_entry) link;
	uint16_t stream;
	bool small, urgent; /* set by mws_backlog_peek */
	int64_t added_us;
	size_t size;
	uint8_t *data;
};

struct mws_backlog;

struct mws_backlog *mws_backlog_create(void);
void mws_backlog_destroy(struct mws_backlog *backlog);

/* Copies frame. False when memory runs out. */
bool mws_backlog_add(struct mws_backlog *backlog, struct mws_frame frame, int64_t now_us);
/* The peer has sent input, so small updates are urgent for a while: someone waits for them. */
void mws_backlog_note_input(struct mws_backlog *backlog, int64_t now_us);
/* The entry to send next, or null. Drops video that has waited too long. */
struct mws_backlog_entry *mws_backlog_peek(struct mws_backlog *backlog, uint64_t bytes_per_s,
					   int64_t now_us);
/* Frees the entry that the last peek gave. */
void mws_backlog_pop(struct mws_backlog *backlog, struct mws_backlog_entry *entry);

size_t mws_backlog_get_bytes(const struct mws_backlog *backlog);
size_t mws_backlog_get_bulk_bytes(const struct mws_backlog *backlog);
size_t mws_backlog_get_count(const struct mws_backlog *backlog);
