/* Shows notifications on the desktop, or on standard error if it has no service for them. */
#pragma once

#include "client/mwsc/desk/outlet.h"

/* Room for the session's, and for questions of our own. */
#define NOTIFIER_MAX (MWS_MAX_NOTIFICATIONS + 48)

/* For a notification of our own, which the session hears nothing of. */
struct notifier_question {
	void (*answer)(void *data, const struct mws_msg_notify *notify,
		       const struct mws_msg_notify_event *event);
	void *data; /* ids are its own, and one that is shown already is replaced */
	int percent; /* for a progress bar, unless it is 0 */
};

struct notifier {
	const struct outlet *outlet;
	struct notice {
		struct notifier *notifier;
		struct mws_msg *msg; /* null for a free place */
		struct notifier_question question;
		uint64_t age;
		uint32_t desktop_id; /* 0 until shown */
		sd_bus_slot *call; /* one at a time, so that changes keep their order */
		bool changed, closing;
	} notices[NOTIFIER_MAX];
	uint64_t shown_count;
	int64_t paid_until_us;
};

void notifier_init(struct notifier *notifier, const struct outlet *outlet);
void notifier_finish(struct notifier *notifier);

/* msg is an MWS_NOTIFY. question is null for one that is the session's. */
bool notifier_show(struct notifier *notifier, const struct mws_msg *msg,
		   const struct notifier_question *question, struct mws_fault *fault);
/* owner is a question's data, or null. */
void notifier_close(struct notifier *notifier, uint32_t id, const void *owner);
/* Closes those that have buttons, since nobody will hear the answer; but not those of spared. */
void notifier_part(struct notifier *notifier, const void *spared);
bool notifier_is_busy(const struct notifier *notifier);
