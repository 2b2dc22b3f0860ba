/* Requests to a session's monitor. Each waits for its outcome. */
#pragma once

#include "compositor/ctl/find.h"
#include "protocol/wire/channel.h"

bool call_detach(const struct found *session, struct mws_error *error);
/* Returns once nothing of the session is left. */
bool call_end(const struct found *session, struct mws_error *error);

/* Gives the session msg and one end of a new socket. Returns the other end, or null. */
struct mws_channel *call_open(const struct found *session, const struct mws_msg *msg,
			      struct mws_error *error);
/* The next message there. A refusal is a failure. */
bool call_await(struct mws_channel *channel, struct mws_msg *msg, struct mws_error *error);

struct call_outcome {
	uint32_t pid;
	int status; /* as a shell gives it; -1 if the command is still running */
};

/* Unless wait is set, it stays only long enough to see a command fail at once. */
bool call_run(const struct found *session, const char *line, bool wait,
	      struct call_outcome *outcome, struct mws_error *error);
