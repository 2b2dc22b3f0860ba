/* Sessions in print, for people or as JSON. */
#pragma once

#include "protocol/wire/session_entry.h"
#include <stdio.h>

struct mws_session_table {
	FILE *out;
	bool json;
	size_t count;
};

/* Give a user for every row, or for none. */
void mws_session_table_add(struct mws_session_table *table, const struct mws_session_entry *entry,
			   const char *user);
/* A table with no rows prints nothing, or in JSON an empty array. */
void mws_session_table_finish(const struct mws_session_table *table);

/* An object's members without its braces, for a caller that has more to add. */
void mws_session_print_members(FILE *out, const struct mws_session_entry *entry, const char *user);
/* A further member. text must be UTF-8. */
void mws_json_print_text(FILE *out, const char *name, const char *text);

struct mws_time_text {
	char text[32];
};

/* RFC 3339 for JSON; else local time, to the minute. */
struct mws_time_text mws_time_format(int64_t time_s, bool json);
