/*
 * Where the mwsc processes that launch programs of one account, onto one desktop, find each other.
 * The first listens on a Unix socket and logs in; each later one hands its program over.
 */
#pragma once

#include "client/mwsc/options.h"
#include "protocol/util/paths.h"

enum meeting_outcome {
	MEETING_LEAD, /* this process must log in */
	MEETING_STARTED,
	MEETING_FAILED,
};

struct meeting {
	struct mws_path path;
	int listener; /* -1 unless others can reach us */
};

/* Waits until the program has started, if another process leads; signal_fd ends that early. */
enum meeting_outcome meeting_join(struct meeting *meeting, const struct options *options,
				  int signal_fd, struct mws_error *error);
void meeting_leave(struct meeting *meeting);
