/* Which session to resume, when the command line does not say. */
#pragma once

#include "protocol/wire/session_entry.h"

/* The only session, or else the only one that no terminal is using. 0 if there is no such one. */
uint32_t choice_find_obvious(const struct mws_session_entry *entries, size_t count);
/* On standard error. */
void choice_show(const struct mws_session_entry *entries, size_t count);
