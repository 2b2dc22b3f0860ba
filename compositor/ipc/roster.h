/*
 * One user's running sessions. Each monitor keeps a socket and a record in the user's folder, so
 * that any mwsd, and mwsctl, can list them without waiting on anyone, and can reach them.
 */
#pragma once

#include "compositor/ipc/roster_folder.h"
#include "protocol/wire/session_entry.h"

struct roster_record {
	struct mws_session_entry entry;
	/* Of the last attachment. */
	uint32_t seat_id;
	bool has_token;
	uint8_t token[MWS_RESUME_TOKEN_SIZE];
	char origin[256], device[256];

	int64_t changed_s, ends_s; /* since 1970; the second is 0 while active */
	bool keep;
	uint32_t monitor_pid;
};

/* In all of these, folder is from roster_open or roster_create, and -1 is an empty one. */

/* False unless the session's monitor is running. */
bool roster_read(int folder, uint32_t id, struct roster_record *record);
/* The ids of the running sessions, newest first, for the caller to free. Clears dead ones away. */
uint32_t *roster_list(int folder, size_t *count);
/* A socket to the session's monitor that does not block, or -1. */
int roster_connect(int folder, uint32_t id);
/* Why a session that could not be read is not there. */
void roster_explain_absence(int folder, uint32_t id, struct mws_error *error);

/* For monitors. Only the owner and root can use the socket, or read the record. */
int roster_listen(int folder, uint32_t id, uid_t owner, struct mws_error *error);
bool roster_write(int folder, const struct roster_record *record, uid_t owner,
		  struct mws_error *error);
void roster_remove(int folder, uint32_t id);
/* Keeps the cause of a session's death, for its user to be told. Only the newest few stay. */
void roster_write_epitaph(int folder, uint32_t id, const char *cause);
