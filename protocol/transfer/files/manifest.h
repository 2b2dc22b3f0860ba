/* What crosses the network in place of a list of URIs: names, but neither paths nor contents. */
#pragma once

#include "protocol/transfer/files/items.h"

/* It borrows the bytes that it was read from. */
struct manifest {
	uint64_t parcel_id; /* 0 if it has only links */
	bool withheld; /* the user has been asked already, and has not agreed */
	uint32_t count;
	struct mws_bytes names, links;
};

/* The links are taken from uris. These two give bytes for the caller to free, or none. */
struct mws_bytes manifest_write(uint64_t parcel_id, bool withheld, const struct items *items,
				struct mws_bytes uris);
/* The list of URIs that it comes to, once its files are in folder. */
struct mws_bytes manifest_to_uris(const struct manifest *manifest, const char *folder,
				  bool with_verb);

/* False if it is cut short, or has a name that name_take refuses. */
bool manifest_read(struct manifest *manifest, struct mws_bytes bytes);
/* Cuts the next name from a copy of manifest.names. False at the end. */
bool manifest_next_name(struct mws_reader *names, struct name *name);
