/* Adding to a list of trusted keys. */
#pragma once

#include "protocol/util/log.h"

/*
 * Appends "first second" as a line, unless is_listed says that it is there. Several processes may
 * do so at once. On failure, a full disk included, the file is as it was.
 */
bool mws_list_file_add(const char *path, const char *first, const char *second,
		       bool (*is_listed)(const char *path, const void *data), const void *data,
		       struct mws_error *error);
