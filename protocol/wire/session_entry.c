#include "protocol/wire/session_entry.h"

#include "protocol/util/utf8.h"
#include <stdlib.h>

/* The end of the year 9999. */
#define MAX_TIME_S UINT64_C(253402300799)

void mws_session_entry_write(const struct mws_session_entry *entry, struct mws_writer *writer)
{
	uint8_t space[MWS_SESSION_ENTRY_MAX_SIZE];
	struct mws_writer fields = { .data = space, .capacity = sizeof(space) };
	mws_write_uint(&fields, 4, entry->id);
	mws_write_uint(&fields, 1, entry->state);
	mws_write_uint(&fields, 8, entry->started_s);
	mws_write_uint(&fields, 2, entry->windows);
	mws_write_string(&fields, 1, mws_text(entry->command));
	mws_write_string(&fields, 1, mws_text(entry->programs));
	mws_write_string(writer, 2, mws_written(&fields));
}

static void read_text(struct mws_reader *reader, char *out, size_t capacity)
{
	struct mws_bytes text = mws_read_string(reader, 1);
	mws_utf8_sanitize(out, capacity, text.data, text.size);
}

bool mws_session_entry_read(struct mws_session_entry *entry, struct mws_reader *reader)
{
	struct mws_reader fields = { .rest = mws_read_string(reader, 2) };
	entry->id = mws_read_uint(&fields, 4);
	entry->state = mws_read_uint(&fields, 1);
	entry->started_s = mws_read_uint(&fields, 8);
	entry->windows = mws_read_uint(&fields, 2);
	read_text(&fields, entry->command, sizeof(entry->command));
	read_text(&fields, entry->programs, sizeof(entry->programs));
	return !reader->failed && !fields.failed && entry->state <= MWS_SESSION_DETACHED &&
		(uint64_t)entry->started_s <= MAX_TIME_S;
}

bool mws_session_id_parse(uint32_t *id, const char *text, struct mws_error *error)
{
	char *end;
	unsigned long long number = strtoull(text, &end, 10);
	*id = number;
	return (*text >= '0' && *text <= '9' && !*end && number && number <= UINT32_MAX) ||
		mws_fail(error, "\"%.40s\" is not a session's id", text);
}

const char *mws_session_state_name(enum MwsSessionState state)
{
	static const char *const names[] = { "active", "grace", "detached" };
	return names[state];
}
