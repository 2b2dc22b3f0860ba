/* Starting programs with nothing of ours leaking into them. */
#pragma once

#include "protocol/util/log.h"
#include <sys/types.h>

/* Where one of our helpers finds the channel to its parent. */
#define PROCESS_PARENT_FD 3

struct process_spec {
	const char *program; /* a path, or a name to look for in PATH */
	char *const *argv;
	char *const *envp; /* null for ours */
	/* The child's descriptors 0 to 3, all others being closed. -1 gives /dev/null. */
	int fds[PROCESS_PARENT_FD + 1];
	/* Up to four more, from descriptor 4 on. */
	const int *more_fds;
	int more_fd_count;
	bool new_session; /* out of reach of our terminal's signals */
	/* Runs in the child, if set. It needs a path as program, and a caller without threads. */
	bool (*prepare)(void *data, struct mws_error *error);
	void *data;
};

/* The child's signals start unblocked and at their defaults. Returns -1 on failure. */
pid_t process_spawn(const struct process_spec *spec, struct mws_error *error);
