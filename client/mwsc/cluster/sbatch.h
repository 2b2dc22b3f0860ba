/* The user's options for sbatch, which no shell ever expands. */
#pragma once

#include "protocol/util/log.h"
#include "protocol/wire/buffer.h"

/*
 * Splits text into words as a shell would, at spaces, by quotes and backslashes alone. Appends each
 * to line, quoted and after a space. Fails at an option that would spoil the session.
 */
bool sbatch_add_options(struct mws_writer *line, const char *text, struct mws_error *error);
