#pragma once

#include "protocol/util/log.h"
#include "protocol/wire/buffer.h"

/* As in EXEC_REQUEST. */
#define QUOTE_MAX_COMMAND_SIZE 16000

/*
 * The line for the user's login shell: one word as it is, several each quoted. The caller frees it;
 * null on failure.
 */
char *quote_command(char *const *words, size_t count, struct mws_error *error);
/* Appends word so that a shell reads it back as it is. */
void quote_word(struct mws_writer *line, const char *word);
