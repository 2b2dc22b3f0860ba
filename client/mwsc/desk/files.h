/* The terminal's end of moving files: asks the user, shows progress, and lets them cancel. */
#pragma once

#include "client/mwsc/desk/notifier.h"
#include "protocol/transfer/courier.h"

#define FILES_MAX_NOTICES 32

struct files {
	struct mws_courier *courier; /* null until opened */

	struct notifier *notifier;
	bool confirms;
	struct files_notice {
		uint64_t parcel_id;
		bool incoming, asking;
		uint32_t id; /* its notification's; 0 for a free place */
		int64_t next_us; /* when its progress may next be shown */
		bool shown, answered;
	} notices[FILES_MAX_NOTICES];
	uint32_t last_id;
};

/* Borrows download_folder, which may be null. Without memory, courier stays null. */
void files_open(struct files *files, struct notifier *notifier, bool confirms,
		const char *download_folder);
void files_finish(struct files *files);
