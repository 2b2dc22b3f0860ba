/* The sessions that the caller may see: their own, under any mwsd; for root, everyone's. */
#pragma once

#include "compositor/ipc/roster.h"

struct found {
	struct roster_record record;
	uid_t uid;
	char user[64];
};

struct findings {
	struct found *items; /* newest first, for the caller to free */
	size_t count;
};

bool find_all(struct findings *findings, struct mws_error *error);
/* With an id of 0, the only one. */
const struct found *find_one(const struct findings *findings, uint32_t id, struct mws_error *error);
