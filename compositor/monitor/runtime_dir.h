/* A session's private XDG_RUNTIME_DIR. */
#pragma once

#include "protocol/util/log.h"

/*
 * Not inside the user's own runtime folder, which goes at their last logout, nor in TMPDIR, which
 * may be too long for a socket's address.
 */
#define RUNTIME_DIR_TEMPLATE "/tmp/mws-XXXXXX"

struct runtime_dir {
	char path[sizeof(RUNTIME_DIR_TEMPLATE)];
	int lock_fd;
};

bool runtime_dir_init(struct runtime_dir *dir, struct mws_error *error);
/* Removes it with all that it holds. */
void runtime_dir_finish(struct runtime_dir *dir);
