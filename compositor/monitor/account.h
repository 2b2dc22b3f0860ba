/*
 * A session's standing as its user: PAM's session stage, groups, limits, environment and runtime
 * folder. Under an ordinary user's mwsd, only the last two. A root monitor stays root.
 */
#pragma once

#include "compositor/ipc/peer.h"
#include <sys/types.h>

struct account;

/* 0 for no limit. */
struct account_limits {
	int memory_mib, tasks;
};

/* address is the terminal's. It blocks while PAM works. Null on failure. */
struct account *account_open(const char *user, const char *address, struct account_limits limits,
			     struct mws_error *error);
/* Call once the session's processes are gone, and before their loop is. */
void account_close(struct account *account);

uid_t account_get_uid(const struct account *account);
/* Sets a variable for the helpers to come. */
void account_setenv(struct account *account, const char *name, const char *value);
/* As helper_start, but as the user, in the home folder and with the login's environment. */
struct peer *account_start_helper(struct account *account, struct wl_event_loop *loop,
				  char *const *argv, const struct peer_listener *listener,
				  void *data, pid_t *pid, struct mws_error *error);
