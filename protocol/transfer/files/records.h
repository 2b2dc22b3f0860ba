/* A parcel's bytes are a run of records, each of which starts with its kind: docs/protocol.md. */
#pragma once

#include <limits.h>

enum record_kind {
	RECORD_TOTAL = 1, /* the size of all files, as far as they have been counted */
	RECORD_FILE,
	RECORD_FOLDER,
	RECORD_LEAVE,
	RECORD_END,
};

enum {
	RECORD_HASH_SIZE = 32,
	/* A file's, without its content: kind, name, mode, time and size. */
	RECORD_MAX_SIZE = 1 + 1 + NAME_MAX + 2 + 8 + 8,
};
