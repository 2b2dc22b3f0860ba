/*
 * Where rosters are: a folder for each user, in one that only mwsd's account can write.
 *
 *   /var/lib/mws/sessions/UID                  under a root mwsd
 *   $XDG_STATE_HOME/mws/sessions-MACHINE/UID   under a user's own
 *   $MWS_JOB_FOLDER/UID                        in a cluster's job
 */
#pragma once

#include "protocol/util/log.h"
#include <pwd.h>
#include <stdint.h>

#define ROSTER_SYSTEM_PARENT "/var/lib/mws"
#define ROSTER_SYSTEM_FOLDER ROSTER_SYSTEM_PARENT "/sessions"
#define ROSTER_JOB_VARIABLE "MWS_JOB_FOLDER"

enum roster_kind {
	ROSTER_SYSTEM,
	ROSTER_PERSONAL,
};

/* The kind that an mwsd or a monitor keeps, by who it runs as. */
enum roster_kind roster_get_own_kind(void);
/* No two kinds share an id. In a job, every id is the user's own. */
enum roster_kind roster_get_kind(uint32_t session_id);

/* Returns the folder's descriptor, or -1 if there is none that can be trusted. */
int roster_open(enum roster_kind kind, uid_t uid);
/* As roster_open for our own kind, making it if need be. */
int roster_create(const struct passwd *account, struct mws_error *error);

/* An id that no session of ours has had. 0 on failure. */
uint32_t roster_take_id(struct mws_error *error);
/* For a job's new roster: makes this the next id. */
bool roster_count_from(uint32_t id, struct mws_error *error);
