/* Running another program to its end. No shell ever sees its arguments. */
#pragma once

#include "protocol/util/log.h"
#include <stddef.h>

struct tool_output {
	char *text; /* for the caller to free; null if it was not gathered */
	size_t size;
};

/*
 * Succeeds if it exits with 0; else error has its own words. With a null output it gets our
 * standard input and output, and all the time that it takes.
 */
bool tool_run(char *const *argv, struct tool_output *output, struct mws_error *error);

/* Our own programs, wherever they are installed. The caller frees the path; null on failure. */
char *tool_find(const char *name, struct mws_error *error);
