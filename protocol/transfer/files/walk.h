/* Visits chosen items and all that is in them, an entry at a time. */
#pragma once

#include "protocol/transfer/files/items.h"
#include <dirent.h>
#include <mws_protocol.h>
#include <sys/stat.h>

enum walk_step {
	WALK_FILE,
	WALK_FOLDER, /* its entries follow, and then WALK_LEAVE */
	WALK_LEAVE,
	WALK_OTHER, /* a link, a device or the like, inside a folder */
	WALK_END,
	WALK_FAILED,
};

/* Set items, and zero the rest. */
struct walk {
	const struct items *items;
	/* Of the last step's entry: */
	const char *name;
	struct stat status;

	uint32_t next_item;
	const char *path; /* as the innermost open folder knows it */
	DIR *folders[MWS_MAX_PARCEL_DEPTH];
	int depth;
};

void walk_finish(struct walk *walk);

/* Tells whether a choice is the same again, and has not changed. Zeroed, it matches none. */
struct stamp {
	uint64_t items; /* of their paths, sizes and times */
	uint64_t inside; /* the same of all in their folders; 0 if that was too much to look at */
};

struct stamp walk_stamp(const struct items *items);

/* An item that is a link is followed, since the user chose it. One inside a folder never is. */
enum walk_step walk_next(struct walk *walk, struct mws_error *error);
/* After WALK_FILE: opens it, and brings status up to date. -1 on failure. */
int walk_open(struct walk *walk, struct mws_error *error);
