/*
 * Turns a parcel's bytes into files and folders, inside one folder that nobody else uses. It makes
 * only new entries, and never a link or an executable file.
 */
#pragma once

#include "protocol/transfer/files/names.h"
#include "protocol/transfer/files/records.h"
#include "protocol/util/log.h"
#include <mws_protocol.h>
#include <openssl/types.h>
#include <time.h>

#define UNPACKER_MAX_ENTRIES (1 << 22)

/* What the user agreed to. */
struct promise {
	uint64_t size; /* UINT64_MAX if it was not known */
	uint32_t count;
	struct name first;
};

struct unpacker {
	uint64_t total, written; /* of files' contents */
	bool ended; /* all is there, and the hash is right */
	bool is_full; /* the failure was the disk's */

	struct promise promise;
	uint32_t items, entries;
	EVP_MD_CTX *hash;
	uint8_t record[RECORD_MAX_SIZE];
	size_t record_size;
	int folders[MWS_MAX_PARCEL_DEPTH + 1], depth;
	int file;
	struct name name; /* of the last entry */
	uint64_t file_left;
	time_t file_time;
};

/* Null on failure. */
struct unpacker *unpacker_create(const char *folder, const struct promise *promise,
				 struct mws_error *error);
/* Leaves what it has written. */
void unpacker_destroy(struct unpacker *unpacker);

/* Takes the next bytes, cut anywhere. After a failure, only destroy may follow. */
bool unpacker_write(struct unpacker *unpacker, struct mws_bytes bytes, struct mws_error *error);
