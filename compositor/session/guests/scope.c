#include "compositor/session/guests/scope.h"

#include "protocol/util/utf8.h"
#include <stdio.h>
#include <string.h>

static bool names(const struct scope *scope, uint32_t id)
{
	for (size_t i = 0; i < scope->count; i++)
		if (scope->ids[i] == id)
			return true;
	return false;
}

bool scope_includes(const struct scope *scope, const struct window *window)
{
	if (window->kind == MWS_WINDOW_CURSOR)
		return false;
	if (!scope->count)
		return true;
	/* X11 seldom says whose a popup is, so it may hang from another program's window. */
	for (; window->parent; window = window->parent)
		if (window->pid != window->parent->pid)
			return false;
	/* Bounded, since a program can make dialogs of each other. */
	for (int depth = 0; window && depth < WINDOW_MAX_DIALOG_DEPTH; depth++) {
		if (names(scope, window->id))
			return true;
		window = scope->dialogs ? window_get_dialog_parent(window) : NULL;
	}
	return false;
}

bool scope_is_spent(const struct scope *scope, const struct windows *windows)
{
	for (size_t i = 0; i < scope->count; i++)
		if (windows_find(windows, scope->ids[i]))
			return false;
	return scope->count;
}

void scope_put_in_words(const struct scope *scope, const struct windows *windows,
			char words[SCOPE_WORDS_SIZE])
{
	char all[2 * SCOPE_WORDS_SIZE] = "";
	for (size_t i = 0; i < scope->count; i++) {
		const struct window *window = windows_find(windows, scope->ids[i]);
		size_t used = strlen(all);
		if (window)
			snprintf(all + used, sizeof(all) - used, "%s\"%.*s\"", used ? ", " : "",
				 SCOPE_WORDS_SIZE, *window->title ? window->title : window->app_id);
	}
	const char *text = scope->count ? all : "the whole session";
	mws_utf8_sanitize(words, SCOPE_WORDS_SIZE, text, strlen(text));
}
