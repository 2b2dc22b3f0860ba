/* Our own record of each Vulkan object that we follow. Any thread may use a table. */
#pragma once

#include <pthread.h>
#include <stdbool.h>
#include <stdint.h>

struct table {
	pthread_mutex_t lock;
	struct table_row *rows;
};

#define TABLE_INIT { PTHREAD_MUTEX_INITIALIZER, NULL }

/* A handle is unique only among its owner's, which may be null. */
bool table_add(struct table *table, const void *owner, uint64_t handle, void *record);
/* These return null for a stranger. */
void *table_get(struct table *table, const void *owner, uint64_t handle);
void *table_remove(struct table *table, const void *owner, uint64_t handle);
