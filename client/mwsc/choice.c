#include "client/mwsc/choice.h"

#include "protocol/wire/session_table.h"

uint32_t choice_find_obvious(const struct mws_session_entry *entries, size_t count)
{
	uint32_t id = 0;
	size_t free_count = 0;
	for (size_t i = 0; i < count; i++) {
		if (count > 1 && entries[i].state == MWS_SESSION_ACTIVE)
			continue;
		id = entries[i].id;
		free_count++;
	}
	return free_count == 1 ? id : 0;
}

void choice_show(const struct mws_session_entry *entries, size_t count)
{
	struct mws_session_table table = { .out = stderr };
	for (size_t i = 0; i < count; i++)
		mws_session_table_add(&table, &entries[i], NULL);
}
