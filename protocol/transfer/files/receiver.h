/* The parcels that come to this machine: into the download folder, or the cache for a paste. */
#pragma once

#include "protocol/transfer/files/depot.h"
#include "protocol/transfer/files/unpacker.h"
#include "protocol/transfer/files/walk.h"

/* Set the first two, and zero the rest. */
struct receiver {
	struct depot *depot;
	const char *download_folder; /* null for the desktop's */
	struct incoming {
		struct parcel parcel;
		bool is_download;
		bool is_unwanted; /* the user has cancelled the paste of its offer */
		char *folder, *stage;
		struct unpacker *unpacker; /* null until data comes */
		struct stamp stamp; /* of a paste's folder, as it arrived */
		uint64_t received, acked;
	} table[DEPOT_MAX_PARCELS];
	int64_t keep_alive_us, offers_paid_until_us;
	bool swept;
};

/* Removes whatever has not arrived whole. */
void receiver_finish(struct receiver *receiver);

/* The depot's terms have changed. */
void receiver_attach(struct receiver *receiver);
/* The call of an MWS_COURIER_UNPACK. */
void receiver_take_call(struct receiver *receiver, struct call *call);
/* MWS_FILES_OFFER, MWS_FILES_DATA, MWS_FILES_END and MWS_COURIER_VERDICT. */
void receiver_handle(struct receiver *receiver, const struct mws_msg *msg);
/* Returns when to call it next. */
int64_t receiver_work(struct receiver *receiver);
