/* A session as its user sees it listed: one entry of MWS_SESSION_RESUME_OFFER. */
#pragma once

#include "protocol/util/log.h"
#include "protocol/wire/buffer.h"
#include <mws_protocol.h>

/* The most that one takes on the wire. */
#define MWS_SESSION_ENTRY_MAX_SIZE 416

struct mws_session_entry {
	uint32_t id;
	enum MwsSessionState state;
	int64_t started_s; /* since 1970 */
	uint16_t windows; /* top-levels */
	/* Both are safe to show, and cut to fit. The second has application ids, between commas. */
	char command[256], programs[128];
};

void mws_session_entry_write(const struct mws_session_entry *entry, struct mws_writer *writer);
bool mws_session_entry_read(struct mws_session_entry *entry, struct mws_reader *reader);
/* As a user types it. */
bool mws_session_id_parse(uint32_t *id, const char *text, struct mws_error *error);
const char *mws_session_state_name(enum MwsSessionState state);
