/* Root's ways of acting as somebody else. For anyone but root they do nothing, and succeed. */
#pragma once

#include "protocol/util/log.h"
#include <sys/types.h>

/* The accounts of the listener and its links, and of greeters. */
#define ACCOUNT_LINK "mws"
#define ACCOUNT_GREETER "mws-greeter"

/* Until privilege_restore, files are reached with these rights. The user cannot signal us. */
bool privilege_borrow(uid_t uid, gid_t gid, struct mws_error *error);
void privilege_restore(void);

/* For good. The supplementary groups are the caller's to set first. */
bool privilege_drop(uid_t uid, gid_t gid, struct mws_error *error);
/* The same, to one of the accounts above, with no other groups. */
bool privilege_become(const char *name, struct mws_error *error);
