#include "toolkit/entry.h"

#include "protocol/util/utf8.h"
#include <glib.h>
#include <string.h>

void entry_reset(struct entry *entry, const char *text, size_t max_size)
{
	explicit_bzero(entry, sizeof(*entry));
	entry->max_size = max_size;
	entry->cursor = mws_utf8_sanitize(entry->text, max_size + 1, text, strlen(text));
}

static bool insert(struct entry *entry, uint32_t character)
{
	size_t size = strlen(entry->text), added = g_unichar_to_utf8(character, NULL);
	if (size + added > entry->max_size)
		return false;
	char *at = entry->text + entry->cursor;
	memmove(at + added, at, size - entry->cursor);
	entry->cursor += g_unichar_to_utf8(character, at);
	return true;
}

static void erase(struct entry *entry, size_t from, size_t to)
{
	size_t size = strlen(entry->text);
	memmove(entry->text + from, entry->text + to, size - to);
	explicit_bzero(entry->text + size - (to - from), to - from);
	entry->cursor = from;
}

bool entry_edit(struct entry *entry, struct press press)
{
	const char *text = entry->text, *at = text + entry->cursor;
	size_t before = entry->cursor ? g_utf8_prev_char(at) - text : 0;
	size_t after = (*at ? g_utf8_next_char(at) : at) - text;
	switch (press.kind) {
	case PRESS_CHARACTER:
		return insert(entry, press.character);
	case PRESS_BACKSPACE:
		erase(entry, before, entry->cursor);
		break;
	case PRESS_DELETE:
		erase(entry, entry->cursor, after);
		break;
	case PRESS_CLEAR:
		erase(entry, 0, strlen(text));
		break;
	case PRESS_LEFT:
		entry->cursor = before;
		break;
	case PRESS_RIGHT:
		entry->cursor = after;
		break;
	case PRESS_HOME:
		entry->cursor = 0;
		break;
	case PRESS_END:
		entry->cursor = strlen(text);
		break;
	default:
		break;
	}
	return true;
}
