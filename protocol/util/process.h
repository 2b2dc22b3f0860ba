/* Finding and starting our helper programs. */
#pragma once

#include "protocol/util/subprocess.h"

/* Looks beside this program, and then in libexec. The caller frees the path; null if not found. */
char *process_find_helper(const char *name, struct mws_error *error);
/* The same for any file, in a null-ended list of folders that are relative to this program's. */
char *process_find_file(const char *const *folders, const char *name);
