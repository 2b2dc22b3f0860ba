/* Keeping keys, passwords and what people type out of core dumps and freed memory. */
#pragma once

#include <stdbool.h>

/*
 * From now on this process dumps no core, unless MWS_DEBUG names "core". Its forks inherit that,
 * but not the programs of process_spawn. Call it before a sandbox that forbids setrlimit.
 */
void mws_forbid_core_dumps(void);

/* Wipes text, which may be null, and frees it. */
void mws_secret_text_free(char *text);

/* Wipes what calls that have returned left in the 128 KiB of stack below the caller. */
void mws_wipe_stack(void);

/* For process_spawn: puts the limit that a program should inherit in force, or ours again. */
void mws_lend_core_limit(bool lent);
