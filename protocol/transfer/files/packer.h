/* Turns chosen items into a parcel's bytes. No call takes long, however many files there are. */
#pragma once

#include "protocol/transfer/files/records.h"
#include "protocol/transfer/files/walk.h"
#include <openssl/types.h>

struct packer {
	uint64_t total; /* the size of the files that have been counted */
	uint32_t left_out; /* links, devices and the like */
	bool counted, ended;

	struct walk walk;
	EVP_MD_CTX *hash;
	bool told_total, hashed;
	uint8_t record[RECORD_MAX_SIZE];
	struct mws_reader unsent; /* of the record */
	int file;
	uint64_t file_left;
};

/* Borrows items. Null for want of memory. */
struct packer *packer_create(const struct items *items);
void packer_destroy(struct packer *packer);

/* Counts some more, for one who must know the total first. Reading does so too. */
bool packer_count(struct packer *packer, struct mws_error *error);
/* Appends the next bytes, of which there are some unless it has ended. */
bool packer_read(struct packer *packer, struct mws_writer *out, struct mws_error *error);
