/* The files and folders that a user has chosen, and the names under which they travel. */
#pragma once

#include "protocol/transfer/files/names.h"
#include "protocol/util/log.h"

/* Zeroed, it is empty. */
struct items {
	struct item {
		char *path, *name;
	} *list;
	uint32_t count;
};

/* From a text/uri-list. No two get the same name. On failure, it is left empty. */
bool items_init(struct items *items, struct mws_bytes uris, struct mws_error *error);
void items_finish(struct items *items);
