/*
 * What an association knows of the user's sessions: those that it was offered, and which of its
 * attachments each message belongs to.
 */
#pragma once

#include "protocol/wire/marks.h"
#include "protocol/wire/session_entry.h"
#include <sys/queue.h>

struct mws_stay {
	struct mws_session_entry offer[MWS_MAX_OFFERED];
	size_t offer_count;

	struct mws_marks marks;
	/* Messages that overtook the MWS_SESSION_RESUME_COMPLETE of their attachment. */
	STAILQ_HEAD(, mws_early_frame) early;
	size_t early_bytes;
};

void mws_stay_init(struct mws_stay *stay);
void mws_stay_finish(struct mws_stay *stay);

bool mws_stay_add_offer(struct mws_stay *stay, struct mws_bytes sessions, struct mws_fault *fault);

/* Sees every message after login, and sets is_current for those that the caller should act on. */
bool mws_stay_sort(struct mws_stay *stay, struct mws_frame frame, const struct mws_msg *msg,
		   bool *is_current, struct mws_fault *fault);
/* Passes on the early messages whose time has come. */
void mws_stay_replay(struct mws_stay *stay, void (*handle)(void *data, struct mws_frame frame),
		     void *data);
