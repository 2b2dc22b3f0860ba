/* A line of text being typed. It may be a password, so what leaves it is wiped. */
#pragma once

#include "toolkit/press.h"
#include <mws_protocol.h>
#include <stdbool.h>
#include <stddef.h>

struct entry {
	char text[MWS_MAX_ANSWER_SIZE + 1]; /* UTF-8, and zeros after it */
	size_t cursor, max_size; /* in bytes */
};

/* Wipes the entry, and starts it with text. */
void entry_reset(struct entry *entry, const char *text, size_t max_size);
/* Ignores keys that do not edit. False if a character did not fit. */
bool entry_edit(struct entry *entry, struct press press);
