/* A session's states, and how long each may last. It does no I/O, and is given the time. */
#pragma once

#include "compositor/ipc/roster.h"
#include "protocol/wire/message.h"

struct life {
	struct roster_record record; /* but for its times, which are by the calendar */
	uint32_t serial; /* of the newest attachment */
	int64_t grace_us, detached_us;
	int64_t deadline_us; /* when the session is to end */
};

/* These return whether they changed anything. */

/* An automatic attachment is refused if its token has gone stale. */
bool life_attach(struct life *life, const struct mws_msg_attach *attach);
/* The terminal of that attachment has gone, without detaching. */
bool life_lose(struct life *life, uint32_t serial, int64_t now_us);
bool life_detach(struct life *life, int64_t now_us);
bool life_summarize(struct life *life, const struct mws_msg_summary *summary);
