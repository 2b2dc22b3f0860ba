/* Which windows an invitation shares. */
#pragma once

#include "compositor/session/window.h"

#define SCOPE_WORDS_SIZE 256

struct scope {
	uint32_t ids[MWS_MAX_SHARED_WINDOWS]; /* of top-levels */
	size_t count; /* 0 for the whole session */
	bool dialogs; /* theirs are shared too */
};

/* A popup goes with its window. A cursor is in no scope. */
bool scope_includes(const struct scope *scope, const struct window *window);
/* Whether every window that it names has closed. */
bool scope_is_spent(const struct scope *scope, const struct windows *windows);
/* For the owner to read: the windows' titles, or "the whole session". */
void scope_put_in_words(const struct scope *scope, const struct windows *windows,
			char words[SCOPE_WORDS_SIZE]);
