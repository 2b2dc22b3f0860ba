#include "wsi-layer/table.h"

#include <stdlib.h>

struct table_row {
	const void *owner;
	uint64_t handle;
	void *record;
	struct table_row *next;
};

bool table_add(struct table *table, const void *owner, uint64_t handle, void *record)
{
	struct table_row *row = malloc(sizeof(*row));
	if (!row)
		return false;
	pthread_mutex_lock(&table->lock);
	*row = (struct table_row){ owner, handle, record, table->rows };
	table->rows = row;
	pthread_mutex_unlock(&table->lock);
	return true;
}

static void *find(struct table *table, const void *owner, uint64_t handle, bool remove)
{
	pthread_mutex_lock(&table->lock);
	struct table_row **place = &table->rows;
	while (*place && ((*place)->owner != owner || (*place)->handle != handle))
		place = &(*place)->next;
	struct table_row *row = *place;
	void *record = row ? row->record : NULL;
	if (row && remove) {
		*place = row->next;
		free(row);
	}
	pthread_mutex_unlock(&table->lock);
	return record;
}

void *table_get(struct table *table, const void *owner, uint64_t handle)
{
	return find(table, owner, handle, false);
}

void *table_remove(struct table *table, const void *owner, uint64_t handle)
{
	return find(table, owner, handle, true);
}
