/* The one reader of files that people type, however their editor saved them. */
#pragma once

#include "protocol/util/log.h"
#include <stddef.h>

#define MWS_MAX_FILE_SIZE (16 << 20)

/* The whole file and a NUL, for the caller to free. Null on failure, with errno set. */
char *mws_file_read(const char *path, size_t *size, struct mws_error *error);

struct mws_lines {
	const char *path;
	unsigned number; /* of the line last returned */
	char *text, *rest;
	size_t size;
};

/* A file that is missing and not required has no lines. path is borrowed. */
bool mws_lines_open(struct mws_lines *lines, const char *path, bool required,
		    struct mws_error *error);
void mws_lines_close(struct mws_lines *lines);
/* The next line that is neither blank nor a comment, trimmed; null at the end. */
char *mws_lines_next(struct mws_lines *lines);
/* As mws_fail, naming the file and the line. */
bool mws_lines_fail(const struct mws_lines *lines, struct mws_error *error, const char *format, ...)
	MWS_PRINTF(3, 4);

/*
 * Cuts the next word from *line, in place; null at the end or at a '#' comment. Double quotes keep
 * spaces in a word. Check mws_quotes_are_closed first where an open one matters.
 */
char *mws_next_word(char **line);
bool mws_quotes_are_closed(const char *line);
