#include "protocol/desk/menu.h"

#include "protocol/desk/text.h"

bool mws_menu_write(struct mws_writer *writer, const struct mws_menu_entry *entry)
{
	struct mws_writer attempt = *writer;
	mws_write_uint(&attempt, 4, (uint32_t)entry->id);
	mws_write_uint(&attempt, 1, entry->depth);
	mws_write_uint(&attempt, 1, entry->flags);
	mws_write_string(&attempt, 1, mws_text(entry->label));
	if (!attempt.failed)
		*writer = attempt;
	return !attempt.failed;
}

bool mws_menu_read(struct mws_reader *reader, struct mws_menu_entry *entry)
{
	if (!reader->rest.size)
		return false;
	entry->id = (int32_t)mws_read_uint(reader, 4);
	entry->depth = mws_read_uint(reader, 1);
	entry->flags = mws_read_uint(reader, 1);
	mws_text_clean(entry->label, sizeof(entry->label), mws_read_string(reader, 1),
		       MWS_TEXT_LINE);
	return !reader->failed;
}

bool mws_menu_is_valid(struct mws_bytes entries)
{
	struct mws_reader reader = { .rest = entries };
	struct mws_menu_entry entry;
	for (int depth = 0; mws_menu_read(&reader, &entry); depth = entry.depth)
		if (!entry.id || !entry.depth || entry.depth > depth + 1 ||
		    entry.depth > MWS_MAX_MENU_DEPTH)
			return false;
	return !reader.failed;
}
